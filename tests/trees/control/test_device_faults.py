from dataclasses import replace

import numpy as np
import pytest

from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._script import Fault, Noise
from tests.scripted import HALL, begun, finish, noticed, run_until, running, scripted, travel
from tests.worlds import BODIES, assert_covered, floor_scenario, visited

BLINDING = {
    "silent LiDAR": (Fault("lidar_loss", 3, 6, "r1"), "lidar_failed"),
    "frozen LiDAR": (Fault("lidar_loss", 3, 6, "r1", mode="frozen"), "lidar_failed"),
    "invalid LiDAR": (Fault("lidar_loss", 3, 6, "r1", mode="invalid"), "lidar_failed"),
    "silent IMU": (Fault("imu_loss", 3, 6, "r1"), "imu_failed"),
    "jump in pose": (Fault("pose_jump", 3, 6, "r1", offset=(2.0, 1.0, 0.0)), "pose_failed"),
}


@pytest.mark.parametrize(("fault", "code"), BLINDING.values(), ids=BLINDING)
def test_a_robot_with_a_failed_sensor_stops_claims_nothing_and_resumes(fault, code):
    scenario = scripted("1.....  ......", fault)
    rehearsal = begun(scenario, 3.5)
    claimed = set(rehearsal.robots["r1"].runner.robot.link.covered)
    assert "Wait for devices" in running(run_until(rehearsal, 8.9), "r1")
    assert rehearsal.robots["r1"].runner.robot.link.covered == claimed
    record = finish(rehearsal)
    assert travel(record, 0, 2, 3) > 0 == travel(record, 0, 3.5, 9)
    assert [round(incident.cleared) for incident in noticed(record, code)] == [9]
    assert_covered(scenario, record)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_lidar_driver_may_fill_the_same_array_for_every_sweep(kind):
    scenario = scripted("1..#..  ......")
    rehearsal = begun(scenario, 0)
    lidar = rehearsal.robots["r1"].runner.robot.devices.lidar
    read, buffer = lidar.read, np.zeros(len(lidar.read().ranges), kind)

    def refill():
        scan = read()
        buffer[:] = scan.ranges
        return replace(scan, ranges=buffer)

    lidar.read = refill
    record = finish(rehearsal)
    assert not noticed(record, "lidar_failed")
    assert_covered(scenario, record)


def test_a_car_with_a_failed_lidar_is_braking_within_half_a_second():
    record = rehearse(scripted("1.......", Fault("lidar_loss", 5, 4, "r1"), motion="car"))
    assert travel(record, 0, 5.45, 5.65) < travel(record, 0, 4.75, 4.95)
    assert travel(record, 0, 6.6, 9) == 0


def test_a_robot_whose_sensor_stays_dead_hands_its_work_to_the_other():
    record = rehearse(scripted(HALL, Fault("lidar_loss", 3, None, "r1"), wait=20.0))
    assert (record.outcome, record.contacts) == ("complete", ())
    assert record.claimed.sum() >= record.claimed.size - 1  # it may stand on a cell that it had not covered
    assert "the LiDAR of r1 failed" in record.reason


def test_a_stuck_robot_tries_three_times_rests_and_comes_back():
    scenario = scripted("1.....", Fault("drive_stuck", 3, 15, "r1"), motion="diff")
    rehearsal, seen = begun(scenario, 3), []
    while rehearsal.clock.now() < 18:
        rehearsal.step()
        seen.append(running(rehearsal, "r1"))
    backing = np.array(["Back off" in names for names in seen], int)
    assert (np.diff(backing) == 1).sum() == 3
    assert "Rest the drive" in seen[-1]
    assert_covered(scenario, finish(rehearsal))


@pytest.mark.parametrize("robot", ["r1", None])
def test_an_emergency_stop_holds_however_long_and_then_the_work_goes_on(robot):
    scenario = scripted(HALL, Fault("emergency_stop", 3, 25, robot), stall=10.0)
    record = rehearse(scenario)
    assert travel(record, 0, 3, 28) == 0
    assert (travel(record, 1, 3, 28) == 0) == (robot is None)
    assert_covered(scenario, record)


def test_a_draining_robot_turns_back_in_time_charges_and_finishes():
    body = replace(BODIES["grid"], battery_range=90.0, charge_time=5.0)
    scenario = scripted("1.....  ......  ......  ......", robot={"body": body, "dock": (1.5, 10.5)})
    rehearsal, lowest = begun(scenario, 0), 1.0
    while not rehearsal.is_over:
        rehearsal.step()
        lowest = min(lowest, rehearsal.robots["r1"].battery.level)
    record = finish(rehearsal)
    assert lowest > 0.1
    assert noticed(record, "battery_low")[0].cleared
    assert_covered(scenario, record)


def test_a_flat_robot_with_no_dock_parks_clear_of_the_only_door():
    scenario = scripted("...#..  2.1...  ...#..", Fault("battery_low", 1.5, None, "r1"))
    record = rehearse(scenario)
    assert_covered(scenario, record)
    assert tuple(record.poses[-1, 0, :2] // 3) not in [(2, 1), (3, 1), (4, 1)]


def test_the_mission_waits_for_the_battery_of_its_only_robot_to_be_swapped():
    scenario = scripted("1....  .....", Fault("battery_low", 2, 30, "r1"))
    assert_covered(scenario, rehearse(scenario))


@pytest.mark.parametrize("kind", ["behaviour_error", "planner_error"])
def test_an_error_stops_one_robot_and_the_fleet_goes_on(kind):
    record = rehearse(scripted(HALL, Fault(kind, 0, None, "r1"), wait=10.0, planner="multicap"))
    assert (record.outcome, record.contacts) == ("complete", ())
    assert visited(record, (3, 8)).all()
    incident = noticed(record, "behaviour_failed")[0]
    assert (incident.robot, incident.detail) == ("r1", f"RuntimeError: a rehearsed {kind.replace('_', ' ')}")
    assert travel(record, 0, incident.noticed + 0.2, incident.noticed + 15) == 0


@pytest.mark.parametrize("planner", ["multicap", "balanced"])
def test_robots_take_their_nearest_work_when_the_vrp_fails(planner):
    scenario = scripted(HALL, Fault("planner_error", 0), planner=planner)
    record = rehearse(scenario)
    assert noticed(record, "coordinator_failed")
    assert_covered(scenario, record)


def test_noisy_cars_cover_a_map_with_doors():
    scenario = scripted("1.#...  ..#.#.  ....#2", motion="car")
    scenario = replace(scenario, noise=Noise(range=0.03, pose=0.05, yaw=0.01))
    assert_covered(scenario, rehearse(scenario))


def test_a_jump_off_the_map_is_not_taken_for_a_correction():
    scenario = scripted("1..  ...", Fault("pose_jump", 0.5, 10, "r1", offset=(-20.0, 0.0, 0.0)), motion="car")
    rehearsal = begun(scenario, 10)
    assert "Wait for devices" in running(rehearsal, "r1")
    assert_covered(scenario, finish(rehearsal))


def test_a_robot_that_is_stuck_for_good_claims_nothing_as_it_tries_again():
    scenario = floor_scenario(np.pad(np.ones((38, 58), bool), 1), [(1.0, 1.0)])
    rehearsal = begun(replace(scenario, faults=(Fault("drive_stuck", 3.0, robot="r1"),)), 14)
    claims = rehearsal.robots["r1"].runner.robot.claims
    claims.marks[:] = 0  # as if its pose had crept onto other floor

    run_until(rehearsal, 40)

    assert not claims.marks.any()
