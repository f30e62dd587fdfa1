"""Rehearsals on open ground, and where their tools ran, worked out from poses alone."""

import numpy as np
import shapely
import yaml

from multicap_bt._mission import load
from multicap_bt.sim._rehearsal import rehearse

RADIUS, TOOL = 0.2, 0.5  # of the usual robot


def corners(shape):
    return shapely.get_coordinates(shape).tolist()


def write_job(folder, ground, starts=((0.5, 0.5),), keys=None, **area):
    outline, *holes = map(corners, shapely.get_rings(ground))
    robots = [each if isinstance(each, dict) else {"start": list(each)} for each in starts]
    area = {"boundary": {"corners": outline, "holes": holes}, **area}
    (folder / "job.yaml").write_text(yaml.safe_dump({"area": area, "robots": robots, **(keys or {})}))
    return folder / "job.yaml"


def run_job(*where, **what):
    scenario = load(write_job(*where, **what)).scenario
    record = rehearse(scenario)
    assert not record.contacts and not [each.text for each in record.incidents if "raised" in each.text]
    return scenario, record


def at_work(record, start=0.0, end=np.inf):
    """The places at which a tool was up to speed."""
    during = (start <= record.times) & (record.times < end)
    return shapely.points(record.poses[..., :2][record.tools & during[:, None]])


def share_swept(places, shape):
    spots = shapely.points(np.random.default_rng(0).uniform(shape.bounds[:2], shape.bounds[2:], (2000, 2)))
    spots = spots[shapely.contains(shape, spots)]
    under = shapely.STRtree(places).query(spots, "dwithin", TOOL / 2 + 0.02)[0]
    return len(np.unique(under)) / len(spots)
