"""A robot's senses, on simulated devices and with scripted commands."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from multicap_bt.hardware import ImuReading, Pose
from multicap_bt.planners._control._chassis import STILL
from multicap_bt.planners._control._curves import relative
from multicap_bt.planners._mapping._occupancy import MOST_OCCUPIED
from multicap_bt.sim._script import Fault, Noise
from multicap_bt.sim._site import SiteConditions
from multicap_bt.trees._mapping._senses import Senses
from tests.sim.rig import ROOM, Rig
from tests.worlds import CLEANER, floor_scenario

GO = (0.5, 0.0, 0.0)
DANCE = [GO] * 15 + [STILL] * 8 + [(0.0, 0.0, 1.5)] * 18 + [(0.0, 0.0, -0.7)] * 10 + [(0.0, 0.0, 1.5)] * 8


class Bench:
    def __init__(self, free=ROOM, start=(2.0, 2.0), body=CLEANER, faults=(), noise=0.0, **site):
        scenario = floor_scenario(free, [start], body)
        scenario = replace(scenario, site=SiteConditions(**site), faults=faults, noise=Noise(pose=noise))
        self.rig, self.layout, self.body = Rig(scenario), scenario.briefing.layout, body
        self.briefing, self.pixels = scenario.briefing, np.zeros(free.shape, np.int8)
        self.fit()

    def fit(self, **devices):
        self.senses = Senses(replace(self.rig.devices, **devices), self.briefing, self.body)
        self.senses.read(self.rig.clock.now(), STILL, self.pixels)

    def tick(self, command):
        self.rig.chassis.command = command
        self.rig.step()
        self.senses.read(self.rig.clock.now(), command, self.pixels)
        return self.senses.troubles

    def errors(self, commands):
        """Of the estimate after each command, in metres. The robot must stay healthy."""
        found = []
        for command in commands:
            assert not self.tick(command) or self.rig.clock.now() < 0.5
            found.append(math.dist(self.senses.locator.pose[:2], self.rig.chassis.pose[:2]))
        return np.array(found)


@pytest.mark.parametrize("delay", [0, 1, 3])
def test_the_tree_steers_by_where_a_late_base_will_be(delay):
    bench, shown = Bench(motor_delay=delay / 10), []
    for command in DANCE * 4:
        bench.tick(command)
        shown.append(bench.senses.lead)
    learned = 2 * len(DANCE) if delay else 0
    off = np.subtract(shown[learned : len(shown) - delay], bench.rig.track[1 + learned + delay :])
    assert np.abs(off[:, :2]).max() < (0.02 if delay else 1e-9)
    assert np.abs(np.sin(off[:, 2])).max() < (0.01 if delay else 1e-9)


@pytest.mark.parametrize("delay", [0.0, 0.2])
def test_jitter_in_the_pose_is_smoothed_and_not_taken_for_lag(delay):
    bench = Bench(noise=0.01, motor_delay=delay)
    assert bench.errors(DANCE * 10)[-200:].mean() < 0.005
    assert bench.senses.motion.lag.seconds == pytest.approx([delay] * 2, abs=0.06)


def test_a_wandering_pose_is_measured_and_mostly_taken_out():
    bench = Bench(pose_drift=0.04, yaw_drift=0.015)
    assert np.sqrt(np.mean(bench.errors(DANCE * 15) ** 2) / 2) < 0.025
    assert bench.senses.pose_error == pytest.approx(0.04, abs=0.02)


def test_a_localiser_that_is_right_is_taken_at_its_word():
    bench = Bench(range_noise=0.005)
    assert bench.errors(DANCE * 3).max() == 0 == bench.senses.pose_error


def test_a_step_in_the_pose_neither_stops_the_robot_nor_moves_it():
    bench = Bench(faults=(Fault("pose_jump", 1.0, None, "r1", offset=(0.12, 0.1, 0.03)),))
    assert bench.errors(DANCE[:25]).max() < 0.015


@pytest.mark.parametrize("offset", [(0.3, 0.1, 0.0), (0.0, 0.0, 0.18), (-0.2, 0.2, -0.15)])
def test_the_scans_outrank_a_step_that_is_just_short_of_a_jump(offset):
    bench = Bench(faults=(Fault("pose_jump", 1.0, None, "r1", offset=offset),))
    assert bench.errors(DANCE * 2).max() < 0.05


@pytest.mark.parametrize("back_to", [-0.1, -0.2])
def test_a_pose_that_jumps_and_comes_back_teaches_it_nothing_of_its_base(back_to):
    away = Fault("pose_jump", 0.6, 0.5, "r1", offset=(0.6, 0.0, 0.0))
    faults = away, Fault("pose_jump", 1.1, None, "r1", offset=(back_to, 0.0, 0.0))
    calm, shaken = (Bench(faults=each, motor_delay=0.1, motor_rise=0.1) for each in ((), faults))
    for command in DANCE * 2:
        calm.tick(command), shaken.tick(command)
    assert shaken.senses.motion.lag.seconds == pytest.approx(calm.senses.motion.lag.seconds, abs=0.06)


@pytest.mark.parametrize("offset", [(0.5, 0.0, 0.0), (0.0, 0.0, 0.33)])
def test_a_jump_stops_it(offset):
    bench = Bench(faults=(Fault("pose_jump", 1.0, None, "r1", offset=offset),))
    assert [bench.tick(GO) for _ in range(12)][-1] == {"pose_failed": "its pose jumped"}


@pytest.mark.parametrize("scale", [0.0, -1.0], ids=["dead", "upside down"])
def test_a_gyro_that_contradicts_the_localiser_is_not_believed(scale):
    bench = Bench(pose_drift=0.02)
    clock, chassis = bench.rig.clock, bench.rig.chassis
    bench.fit(imu=SimpleNamespace(read=lambda: ImuReading(clock.now(), scale * chassis.turn_rate)))
    assert bench.errors(DANCE * 4)[-100:].max() < 0.06


@pytest.mark.parametrize("has_wheels", [False, True])
def test_wheel_odometry_carries_the_pose_while_the_localiser_is_silent(has_wheels):
    bench = Bench(free=np.ones((400, 400), bool), start=(10.0, 10.0))
    clock, chassis, first = bench.rig.clock, bench.rig.chassis, bench.rig.devices.localiser.read()
    wheels = SimpleNamespace(read=lambda: Pose(clock.now(), *relative((3.0, 1.0, 2.0), chassis.pose)))
    bench.fit(localiser=SimpleNamespace(read=lambda: first), wheel_odometry=wheels if has_wheels else None)
    bench.tick(STILL)
    for _ in range(10):
        chassis.command = 0.2, 0.0, 0.0  # slower than it was told
        bench.rig.step()
        bench.senses.read(clock.now(), GO, bench.pixels)
    off = math.dist(bench.senses.locator.pose[:2], chassis.pose[:2])
    assert off < 1e-9 if has_wheels else off > 0.2


@pytest.mark.parametrize("is_jammed", [False, True])
def test_a_car_that_shunts_on_the_spot_is_stuck_only_if_it_does_not_turn(is_jammed):
    bench, verdicts = Bench(body=replace(CLEANER, motion="car", min_turn_radius=0.6), noise=0.01), []
    for tick in range(80):
        bench.rig.chassis.command = command = 0.1 if (tick + 2) % 8 < 4 else -0.1, 0.0, 0.16
        bench.rig.chassis.command = STILL if is_jammed else command
        bench.rig.step()
        bench.senses.read(bench.rig.clock.now(), command, bench.pixels)
        verdicts.append(bench.senses.motion.is_stuck)
    assert any(verdicts) == is_jammed


def test_a_scan_may_repeat_at_rest_and_along_a_bare_corridor():
    bench = Bench(free=np.ones((30, 1200), bool), start=(15.0, 0.75))
    first = bench.senses.scan.ranges
    assert not any(bench.tick(command) for command in [STILL] * 20 + [GO] * 700)
    assert np.array_equal(bench.senses.scan.ranges, first)


def test_a_scan_may_start_to_repeat_as_the_end_of_a_corridor_falls_out_of_reach():
    bench = Bench(free=np.ones((60, 600), bool), start=(5.0, 1.5))
    assert not any(bench.tick(GO) for _ in range(60))


def test_a_frozen_scan_is_caught_once_the_robot_moves():
    bench = Bench(faults=(Fault("lidar_loss", 0.5, None, "r1", mode="frozen"),))
    assert not any(bench.tick(STILL) for _ in range(20))
    assert [bench.tick(command) for command in [GO] * 5 + [STILL] * 20][4:] == [
        {"lidar_failed": "its scan is frozen"}
    ] * 21


@pytest.mark.parametrize("beams", [slice(None), slice(100, 260)], ids=["whole", "front"])
def test_a_covered_lidar_is_unhealthy_until_it_is_uncovered(beams):
    bench, cover = Bench(), np.zeros(360)
    read = bench.rig.devices.lidar.read
    bench.fit(lidar=SimpleNamespace(read=lambda: replace(scan := read(), ranges=scan.ranges + cover)))
    cover[beams] = math.inf
    assert all(
        "covered" in troubles["lidar_failed"] for troubles in [bench.tick(STILL) for _ in range(50)][4:]
    )
    cover[beams] = 0
    assert not bench.tick(STILL)


def test_no_return_at_all_is_open_ground_unless_the_map_has_walls_there():
    bench = Bench(free=np.ones((400, 400), bool), start=(10.0, 10.0))
    assert not any(bench.tick(GO) for _ in range(20))
    bench.pixels[[170, 230]] = MOST_OCCUPIED
    assert "covered" in [bench.tick(STILL) for _ in range(20)][-1]["lidar_failed"]


@pytest.mark.parametrize(("rate", "is_healthy"), [(3, True), (5, True), (1, False)])
def test_a_slow_lidar_serves_down_to_a_limit(rate, is_healthy):
    bench = Bench(scan_rate=rate, rolling=True)
    assert any([bench.tick(command) for command in DANCE][10:]) != is_healthy


@pytest.mark.parametrize("kind", [np.float32, np.float64, np.longdouble, Fraction, Decimal])
def test_readings_may_hold_any_kind_of_real_number(kind):
    bench = Bench()
    real = bench.rig.devices

    def retyped(device):
        def read():
            reading = device.read()
            fields = {key: kind(value) for key, value in vars(reading).items() if isinstance(value, float)}
            if hasattr(reading, "ranges"):
                fields |= {"ranges": list(map(kind, reading.ranges)), "origin": (0, kind(0))}
            return replace(reading, **fields)

        return SimpleNamespace(read=read)

    charge = SimpleNamespace(read=lambda: kind(0.5))
    bench.fit(
        lidar=retyped(real.lidar), localiser=retyped(real.localiser), imu=retyped(real.imu), battery=charge
    )
    assert bench.errors(DANCE).max() < 1e-5
    assert {type(value) for value in (*bench.senses.lead, bench.senses.battery)} == {float}
