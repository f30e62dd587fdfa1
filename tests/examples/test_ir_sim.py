import runpy
from pathlib import Path

import numpy as np
import pytest
import shapely

import multicap_bt

EXAMPLE = Path(__file__).parents[2] / "examples/ir_sim"


def test_a_robot_in_ir_sim_covers_the_room_without_touching_anything(tmp_path):
    irsim = pytest.importorskip("irsim")
    env = irsim.make(str(EXAMPLE / "room.yaml"), headless=True, log_level="ERROR", seed=0)

    outcome = runpy.run_path(EXAMPLE / "cover_room.py")["cover"](env, tmp_path)

    # Judged from IR-SIM's own track and shapes. Floor counts if the tool can reach it with 0.1 m to spare.
    track = shapely.LineString(np.array(env.robot.trajectory)[:, :2, 0])
    solids = shapely.union_all([obstacle.geometry for obstacle in env.obstacle_list])
    coverable = shapely.box(0, 0, 6, 4).difference(solids.buffer(0.2 + 0.1)).buffer(0.25)
    share = coverable.intersection(track.simplify(0.001).buffer(0.25)).area / coverable.area
    print(f"{share:.1%} covered in {env.time:.0f} s, {track.distance(solids) - 0.2:.3f} m from anything")
    assert outcome == "complete"
    assert track.distance(solids) > 0.2
    assert share > 0.93
    assert multicap_bt.replay(tmp_path, "rover").difference is None
