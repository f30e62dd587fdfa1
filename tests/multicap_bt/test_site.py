"""Whole rehearsals on a user's own site, judged against the shapes as the user drew them."""

import csv
import json

import numpy as np
import pytest
import shapely
import shapely.affinity
from PIL import Image

import multicap_bt
from multicap_bt._maps import Datum, read_ros_map, read_yaml
from multicap_bt._mission import load
from multicap_bt.planners._mapping._occupancy import MOST_OCCUPIED, STALE

RADIUS = 0.2
# Nothing lines up with a pixel. The notch, the hole and the spike all lie across straight ways.
OUTLINE = [[0.23, 0.31], [4.71, 0.17], [4.83, 3.77], [2.9, 3.61], [2.47, 2.73], [2.1, 3.83], [0.13, 3.69]]
HOLE = [[1.21, 1.33], [1.63, 1.41], [1.37, 1.87]]
SPIKE = [[3.52, 0.0], [3.58, 0.0], [3.31, 1.62]]
MASKED = shapely.affinity.rotate(shapely.box(3.9, 2.4, 4.1, 2.6), 0.4, (3.9, 2.4), use_radians=True)
DATUM = Datum(48.1, 11.6, 1.0)
ROS_KEYS = "negate: 0\nfree_thresh: 0.196\noccupied_thresh: 0.65\n"


def write_site(folder, motion):
    floor = np.full((80, 100), 255, np.uint8)
    floor[58:62, 48:52] = 0
    Image.fromarray(floor).save(folder / "plan.png")
    Image.new("L", (2, 2)).save(folder / "mask.png")
    (folder / "mask.yaml").write_text(
        f"image: mask.png\nresolution: 0.1\norigin: [3.9, 2.4, 0.4]\n{ROS_KEYS}"
    )
    spike = {"type": "Polygon", "coordinates": [DATUM.to_degrees(np.array(SPIKE)).tolist()]}
    (folder / "spike.geojson").write_text(json.dumps(spike))
    keys = {
        "world": {"image": "plan.png", "resolution": 0.05},
        "area": {
            "boundary": {"corners": OUTLINE, "holes": [HOLE]},
            "keep_out": ["spike.geojson", "mask.yaml"],
            "datum": vars(DATUM),
        },
        "robot": {"motion": motion, "radius": RADIUS, "min_turn_radius": 0.3, "lidar_beams": 180},
        "robots": [{"start": [0.8, 0.8]}, {"start": [0.8, 3.0]}],
        "limits": {"mission": 240},
    }
    (folder / "site.yaml").write_text(json.dumps(keys))
    return folder / "site.yaml"


@pytest.fixture(scope="module", params=["diff", "car"])
def run(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return multicap_bt.rehearse(write_site(folder, request.param), out=folder / "run", record="off")


def test_no_part_of_a_robot_crosses_the_boundary_or_a_keep_out_zone(run):
    allowed = shapely.Polygon(OUTLINE, [HOLE]) - shapely.Polygon(SPIKE) - MASKED
    with (run.folder / "trajectory.csv").open() as file:
        rows = list(csv.DictReader(file))

    gaps = []
    for name in ("r1", "r2"):
        path = shapely.LineString([(float(r["x"]), float(r["y"])) for r in rows if r["robot"] == name])
        assert allowed.contains(path)
        gaps.append(path.distance(allowed.boundary))
    # They did come close, and got round to most of the floor.
    assert RADIUS <= min(gaps) < RADIUS + 0.25 and run.covered_fraction > 0.6


def test_the_discovered_map_serves_as_the_next_missions_prior_map(run):
    assert {"discovered.yaml", "discovered.png", "left.wgs84.geojson"} <= set(run.summary["files"])
    assert {path.name for path in run.folder.iterdir()} == set(run.summary["files"])
    again = run.folder.parent / "again.yaml"
    keys = json.loads(again.with_name("site.yaml").read_text())
    keys["area"]["prior_map"] = "run/discovered.yaml"
    again.write_text(json.dumps(keys))

    found, briefing = (
        read_ros_map(read_yaml(run.folder / "discovered.yaml"), []),
        load(again).scenario.briefing,
    )

    assert np.array_equal(briefing.prior == STALE, found.free)
    assert np.array_equal(briefing.prior == MOST_OCCUPIED, found.occupied)
    walls = found.frame.to_map((np.argwhere(found.occupied)[:, ::-1] + 0.5) * found.resolution)
    assert len(walls) >= 8 and np.abs(walls - (2.5, 1.0)).max() < 0.2
    with pytest.raises(multicap_bt.InputError, match="its own input"):
        multicap_bt.rehearse(again, out=run.folder, overwrite=True)
