import runpy
from collections import deque
from pathlib import Path

import numpy as np
import pytest
import shapely

import multicap_bt

EXAMPLE = Path(__file__).parents[2] / "examples/ir_sim"


def make_late(env, delay, rise):
    waiting, velocity, step = deque([[0.0, 0.0]] * round(delay / 0.1)), np.zeros(2), env.step

    def late_step(action):
        assert env.time < 1000
        waiting.append(action)
        velocity[:] += (waiting.popleft() - velocity) * (1 - np.exp(-0.1 / rise) if rise else 1)
        step(velocity.tolist())

    env.step = late_step


@pytest.mark.parametrize(("delay", "rise"), [(0, 0), (0.2, 0.1)], ids=["as it is", "with a late base"])
def test_a_robot_in_ir_sim_covers_the_room_without_touching_anything(tmp_path, delay, rise):
    irsim = pytest.importorskip("irsim")
    env = irsim.make(str(EXAMPLE / "room.yaml"), headless=True, log_level="ERROR", seed=0)
    make_late(env, delay, rise)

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
