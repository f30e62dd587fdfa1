"""Gazebo's robots and sensors against geometry, with no tree in between."""

import math
from contextlib import closing, contextmanager

import numpy as np
import pytest

from multicap_bt._mission import load
from multicap_bt.planners._control._chassis import Chassis
from multicap_bt.sim._gazebo._simulator import Gazebo
from multicap_bt.sim._scenario import LOW_OBSTACLE
from tests.sdf import box, model, room


@contextmanager
def arena_of(folder, world, robots):
    (folder / "site.sdf").write_text(world)
    (folder / "m.yaml").write_text(f"world: site.sdf\nrobots: {robots}")
    scenario = load(str(folder / "m.yaml")).scenario
    with closing(Gazebo(scenario)) as gazebo:
        yield gazebo.arena(scenario)


def drive(arena, seconds, **commands):
    for name, (forward, turn) in commands.items():
        arena.chassis[name].command = forward, 0.0, turn
    for _ in range(round(seconds * 10)):
        arena.step(0.0)


def test_wheels_take_each_kind_of_robot_where_its_model_goes_and_up_a_ramp(tmp_path):
    ramp = model("ramp", box(3, 1.5, 0.002), f"2.5 7 {1.5 * math.sin(0.1)} 0 -0.1 0")
    robots = "[{start: [1, 1, 0]}, {start: [4, 1, 0], motion: car}, {start: [0.5, 7, 0]}]"
    with arena_of(tmp_path, room(8, 8, ramp), robots) as arena:
        models = {name: Chassis(base.body, base.pose) for name, base in arena.chassis.items()}
        for seconds, command in (3, (0.5, 0.5)), (2, (-0.3, 0.0)), (1, (0.0, 0.0)):
            drive(arena, seconds, r1=command, r2=command, r3=(0.4, 0.0))
            for name, ideal in models.items():
                ideal.command = arena.chassis[name].command
                for _ in range(seconds * 10):
                    ideal.step(0.1)
        for name, ideal in models.items():
            assert arena.chassis[name].pose == pytest.approx(ideal.pose, abs=0.08), name
        assert arena.contacts == []


def test_a_car_keeps_to_its_top_speed_as_it_steers_into_turns(tmp_path):
    car = "[{start: [2, 10, 0], motion: car, radius: 0.5, max_speed: 2, max_accel: 2, max_turn_rate: 2}]"
    with arena_of(tmp_path, room(20, 20), car) as arena:
        base, speeds = arena.chassis["r1"], []
        for turn in np.repeat([0, 0, 0, 0.3, 1.8, 0, -1.8, 0, 1.8, -1.8], 5):
            drive(arena, 0.1, r1=(2.0, turn))
            speeds.append(math.dist(base.previous[:2], base.pose[:2]) / 0.1)
        assert 1.97 < max(speeds) < 2.005


def test_the_contact_sensor_feels_walls_teammates_and_low_obstacles_which_all_stop_a_robot(tmp_path):
    starts = "[5.4, 0.5, 0]", "[1, 1.5, 0]", "[2, 1.5, 3.1416]", "[1, 2.5, 0]"
    with arena_of(tmp_path, room(6, 3), f"[{', '.join(f'{{start: {each}}}' for each in starts)}]") as arena:
        arena.hazards.low = [(1.7, 2.5, 0.2)]
        drive(arena, 0.5, **dict.fromkeys(arena.chassis, (0.3, 0.0)))
        assert arena.contacts == []
        felt_at = {}
        for _ in range(15):
            drive(arena, 0.1)
            one, two, three, four = (base.pose[:2] for base in arena.chassis.values())
            gaps = {
                ("r1", None): 6 - one[0] - 0.2,
                ("r2", "r3"): math.dist(two, three) - 0.4,
                ("r4", LOW_OBSTACLE): math.dist(four, (1.7, 2.5)) - 0.4,
            }
            for contact in arena.contacts:
                felt_at.setdefault((contact.robot, contact.other), gaps[contact.robot, contact.other])
        assert felt_at.keys() == gaps.keys()
        assert all(-0.035 < gap < 0.005 for gap in felt_at.values())
        # Hulls that go on pushing sink into each other a little. Unstopped, each would be 12 cm in or more.
        assert min(gaps.values()) > -0.07


def test_a_scan_shows_walls_teammates_and_what_comes_moves_and_goes(tmp_path):
    with arena_of(tmp_path, room(6, 4), "[{start: [2, 1.5, 0]}, {start: [2, 3.5, 0]}]") as arena:

        def behind_right_ahead_left():
            drive(arena, 0.2)
            return np.frombuffer(arena.sweeps["r1"])[::90]

        assert behind_right_ahead_left() == pytest.approx([2, 1.5, 4, 1.8], abs=0.03)
        arena.things = [(4.0, 1.5, 0.3)]
        assert behind_right_ahead_left()[2] == pytest.approx(1.7, abs=0.03)
        arena.things = [(5.0, 1.5, 0.3)]
        shut = arena.free.copy()
        shut[:, 10:12] = False
        arena.set_free(shut)
        assert behind_right_ahead_left() == pytest.approx([1.5, 1.5, 2.7, 1.8], abs=0.03)
        arena.things = []
        arena.set_free(arena.world.free.copy())
        assert behind_right_ahead_left() == pytest.approx([2, 1.5, 4, 1.8], abs=0.03)
