import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._control._chassis import Chassis
from multicap_bt.planners._control._curves import shuffle
from multicap_bt.planners._control._grid_tracking import GridCourse
from multicap_bt.planners._control._tracking import WheeledCourse
from multicap_bt.planners._traffic._ground import point_gap
from tests.worlds import BODIES, CAR, CELL


def drive(body, points, yaw=0.0, released_ahead=99):
    """The positions passed while following `points`, which are released a few at a time."""
    chassis, waiting, track = Chassis(body, (*points[0], yaw)), list(points[1:]), []
    if body.motion == "grid":
        course = GridCourse(chassis.pose, body.max_speed, 0.1, body.max_turn_rate)
    else:
        course = WheeledCourse(body, CELL, chassis.pose, body.max_speed, 0.1)
    while waiting or not course.finished:
        while waiting and len(points) - 1 - len(waiting) - course.passed < released_ahead:
            course.extend(waiting.pop(0))
        chassis.command = course.steer(chassis.pose, math.inf)
        chassis.step(0.1)
        course.locate(chassis.pose)
        track.append(chassis.pose[:2])
        assert len(track) < 600 * len(points), "it never arrives"
    assert course.passed == len(points) - 1
    return track


@pytest.mark.parametrize("body", [*BODIES.values(), replace(CAR, min_turn_radius=2.5)], ids=[*BODIES, "bus"])
@given(
    moves=st.lists(st.sampled_from([(1, 0), (0, 1), (-1, 0), (0, -1)]), min_size=1, max_size=7),
    yaw=st.floats(-3.14, 3.14),
    released_ahead=st.integers(1, 3),
)
def test_a_robot_stays_on_its_ground_and_passes_every_waypoint(body, moves, yaw, released_ahead):
    points = [tuple(point) for point in (np.cumsum([(0, 0), *moves], axis=0) * CELL).tolist()]
    track = drive(body, points, yaw, released_ahead)
    stray = max(min(point_gap(place, a, b) for a, b in pairwise(points)) for place in track)
    assert stray <= body.ground_radius(CELL) - body.radius
    assert all(min(math.dist(point, place) for place in track) < CELL / 4 for point in points[1:])
    assert math.dist(track[-1], points[-1]) < 0.05


def test_a_car_rounds_a_corner_without_slowing():
    straight = drive(CAR, [(0, 0), (3, 0), (6, 0), (9, 0), (12, 0)])
    assert len(drive(CAR, [(0, 0), (3, 0), (6, 0), (6, 3), (6, 6)])) <= len(straight)


def test_grid_motion_turns_for_free():
    assert len(drive(BODIES["grid"], [(0, 0), (3, 0), (3, 3), (3, 0)])) == 45


@given(st.floats(-3.14, 3.14).filter(lambda turn: abs(turn) > 0.01), st.floats(0.05, 1.0))
def test_a_shuffle_turns_a_car_where_it_stands(turn, swing):
    curves = shuffle((0.0, 0.0, 0.0), turn, 1.0, swing)
    assert curves[-1].end == pytest.approx((0, 0, turn), abs=1e-9)
    assert max(math.hypot(*curve.end[:2]) for curve in curves) <= swing + 1e-9
