"""The audit's verdict on a run of a cell map in which a robot died, wherever it came to rest.

The audit excuses every cell within a cell's width of a dead robot, and what lies behind those. The summary
still counts the ones that a teammate can reach. Overlap and coverage time are then figures of different sets
of cells, so they are checked against the audit's own count of each cell's visits.
"""

import runpy

import numpy as np
import yaml

from tests.ros.processes import SHARED

OF_OTHER_CELLS = ("summary.json says overlap_ratio=", "summary.json says coverage_time_s=")


def faults_with_a_dead_robot(site, mission_file=None):
    audit, summary = runpy.run_path(str(SHARED / "tools/audit.py")), site.summary()
    mission = yaml.safe_load((mission_file or site.mission).read_text())
    world = audit["read_world"](mission, site.folder)
    tracks = audit["read_tracks"](site.folder / "run/trajectory.csv")
    judged = audit["required_floor"](world, mission, tracks, by_cell=True)
    first, passes = audit["cell_visits"](world, tracks)
    excused = world.free & ~judged

    faults = [fault for fault in site.audit(mission_file)["faults"] if not fault.startswith(OF_OTHER_CELLS)]
    cells = round(summary["coverable_m2"] / world.resolution**2)
    extra = cells - judged.sum()
    if not 0 <= extra <= (passes[excused] > 0).sum():
        faults.append(f"{cells} cells count as covered, against the audit's {judged.sum()}")
    repeated = round(summary["overlap_ratio"] * cells) - (passes[judged] > 1).sum()
    once, oftener = (passes[excused] == 1).sum(), (passes[excused] > 1).sum()
    if not max(extra - once, 0) <= repeated <= min(extra, oftener):
        faults.append(f"no choice of {cells} cells has an overlap of {summary['overlap_ratio']}")
    lasts = np.append(first[excused] if extra else [], 0).clip(min=first[judged].max())
    if not np.isclose(lasts, summary["coverage_time_s"]).any():
        faults.append(f"no choice of {cells} cells was finished at {summary['coverage_time_s']} s")
    return faults
