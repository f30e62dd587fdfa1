import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._control._chassis import Chassis
from multicap_bt.sim._geometry import cast, clearings, unit_vectors
from multicap_bt.sim._physics import Arena
from tests.worlds import BODIES, CAR, drawn


def arena(drawing):
    scenario = drawn(drawing)
    return Arena(scenario.world, scenario.briefing.team)


def test_the_lidar_sees_walls_and_robots_but_not_what_they_hide_or_what_is_far():
    ranges = arena("#.1.2..#").ranges("r1", unit_vectors([0.0, math.pi, math.pi / 2]))
    assert ranges == pytest.approx([5.5, 4.5, 1.5])
    assert arena("1......").ranges("r1", unit_vectors([0.0]))[0] == math.inf


@given(st.integers(0, 10_000), st.sampled_from([(6, 0.25), (14, 0.01)]))
def test_beams_end_where_shapely_says(seed, floor):
    rng = np.random.default_rng(seed)
    free = rng.random((floor[0], floor[0])) > floor[1]
    free[2, 3] = True
    (x, y), angles = rng.uniform((3.1, 2.1), (3.9, 2.9)), rng.uniform(-4, 4, 8)
    solid = shapely.union_all([shapely.box(c - 1, r - 1, c, r) for r, c in np.argwhere(~np.pad(free, 1))])
    ranges = cast(clearings(free), x, y, 1.0, unit_vectors(angles - 1.0), 20.0, np.zeros((0, 3)), 1.0)
    for angle, distance in zip(angles, ranges, strict=True):
        beam = shapely.LineString([(x, y), (x + 20 * math.cos(angle), y + 20 * math.sin(angle))])
        assert distance == pytest.approx(shapely.Point(x, y).distance(beam & solid))


def test_beams_along_the_edges_of_pixels_end():
    beams, clear = unit_vectors(np.arange(-4, 5) * math.pi / 2), clearings(np.ones((32, 32), bool))
    assert cast(clear, 16.0, 16.0, 0.0, beams, 40.0, np.zeros((0, 3)), 1.0) == pytest.approx([16.0] * 9)


@pytest.mark.parametrize("motion", ["diff", "car"])
@given(st.lists(st.tuples(st.floats(-9, 9), st.floats(-9, 9)), min_size=1, max_size=20))
def test_a_base_keeps_its_limits_whatever_it_is_told(motion, commands):
    chassis = Chassis(BODIES[motion], (0.0, 0.0, 0.0))
    for forward, turn in commands:
        before, chassis.command = chassis.speed, (forward, 5.0, turn)
        chassis.step(0.1)
        assert math.dist(chassis.pose[:2], chassis.previous[:2]) <= abs(chassis.speed) * 0.1 + 1e-9
        assert abs(chassis.speed) <= CAR.max_speed + 1e-9
        assert abs(chassis.speed - before) <= CAR.max_accel * 0.1 + 1e-9
        assert abs(chassis.turn_rate) <= CAR.max_turn_rate
        assert motion == "diff" or abs(chassis.turn_rate) <= abs(chassis.speed) / CAR.min_turn_radius + 1e-9


@pytest.mark.parametrize(("drawing", "other", "time"), [("1#", None, 0.6), ("12", "r2", 1.1)])
def test_a_touch_is_recorded_once(drawing, other, time):
    world = arena(drawing)
    world.chassis["r1"].command = 2.0, 0.0, 0.0
    for tick in range(1, 14):
        world.step(tick / 10)
    assert [(c.time, c.robot, c.other) for c in world.contacts] == [(time, "r1", other)]
