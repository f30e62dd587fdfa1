import gzip
import math
import os
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from multicap_bt._bags._examine import examine_bag
from multicap_bt._cli._app import run
from multicap_bt._mission import load
from tests.bags import FORMATS, Recorder, record_rehearsal

INTEL = Path(os.environ.get("MULTICAP_SHARED", "../shared"), "data/scans/intel-corrected.log.gz").absolute()
MISSION = """
area: {boundary: [[-20, -30], [25, -30], [25, 10], [-20, 10]]}
robot: {motion: diff, radius: 0.2, tool_width: 0.4, lidar_range: 12}
robots: [{name: r1, start: [0, 0, 0]}]
"""
BARE = "imu: none, battery: none, emergency_stop: none"
ANGLES = np.radians(np.arange(-180, 180))
MOUNT = (0.1, 0.05, 1.0)
ROOM = (-2.02, 5.02, -3.02, 1.52)  # left, right, bottom, top: no symmetry hides a mirrored or turned scan


@pytest.fixture
def doctor(tmp_path, monkeypatch, capsys):
    """The command, where ROS cannot be imported."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "rclpy", None)

    def call(bag, ros="", mission=MISSION):
        Path("mission.yaml").write_text(f"{mission}ros: {{{BARE}, {ros}}}\n")
        monkeypatch.setattr(
            sys, "argv", ["multicap", "doctor", "mission.yaml", "--bag", str(bag), "--out", "."]
        )
        return run() or 0, *capsys.readouterr()

    return call


def examined(bag):
    mission = load("mission.yaml", field=True)
    return examine_bag(mission, mission.scenario.briefing.team[0], bag)


def rehearsed_site(said):
    Path("again.yaml").write_text(MISSION + said[said.index("site:") :])
    return load("again.yaml", field=True).scenario.site


def to_walls(x, y, angles):
    cos, sin = np.cos(angles) + 1e-12, np.sin(angles) + 1e-12
    across, along = np.where(cos > 0, ROOM[1], ROOM[0]) - x, np.where(sin > 0, ROOM[3], ROOM[2]) - y
    return np.minimum(across / cos, along / sin)


def drive(recorder, tf_topic="/tf_static", topic="/r1/scan", spoil=lambda ranges: ranges, sweep=0.0):
    """Along an arc, with an odometry whose frame is turned and a LiDAR that is off centre and upside down."""
    noise = np.random.default_rng(0)
    recorder.transform(0.0, "base_link", "laser", MOUNT, 0.2, is_flipped=True, topic=tf_topic)

    def pose(time):
        return 2 * np.sin(time / 5), 2 * np.cos(time / 5) - 2, -time / 5

    for time in np.arange(50) / 10:
        x, y, yaw = pose(time)
        wheels = y, 1 - x, yaw - math.pi / 2
        recorder.transform(time, "map", "odom", (1, 0, math.pi / 2), ahead=0.2 * (time > 0))
        recorder.transform(time, "odom", "base_link", wheels)
        recorder.odometry(time, wheels, "odom", 0.4, -0.2)
        x, y, yaw = pose(time + np.linspace(0, sweep, 360))
        at = x + 1j * y + complex(*MOUNT[:2]) * np.exp(1j * yaw)
        ranges = to_walls(at.real, at.imag, yaw + MOUNT[2] - ANGLES) + noise.normal(0, 0.003, 360)
        recorder.scan(time, spoil(ranges), -math.pi, math.tau / 360, 12.0, sweep, "laser", topic=topic)
    return recorder


def assert_is_the_room(chart):
    rows, cols = np.nonzero(chart.free)
    x, y = chart.layout.frame.to_map(np.column_stack([cols + 0.5, rows + 0.5]) * chart.layout.resolution).T
    assert (x.min(), x.max(), y.min(), y.max()) == pytest.approx(ROOM, abs=0.15)
    assert len(x) * chart.layout.resolution**2 == pytest.approx(7.04 * 4.54, rel=0.08)


@pytest.mark.parametrize("form", FORMATS)
def test_a_bag_of_any_format_gives_the_checks_the_map_and_keys_that_load(doctor, tmp_path, form):
    bag = drive(Recorder(form), "/tf" if form == "ros1" else "/tf_static").write(tmp_path)
    status, said, _ = doctor(bag, "pose_source: tf")
    assert (status, "warning" in said) == (0, False), said
    assert "/r1/scan at 10 Hz, 10 ms old" in said
    assert Image.open(tmp_path / "run.map.png").width > 500
    assert_is_the_room(examined(bag).chart)
    site = rehearsed_site(said)
    assert (site.scan_rate, site.rolling, site.view, site.reach, site.dropouts) == (
        10,
        False,
        math.tau,
        12,
        0,
    )


@pytest.mark.parametrize("part", ["run.mcap", "metadata.yaml"])
def test_a_file_within_a_bag_stands_for_it(doctor, tmp_path, part):
    assert doctor(drive(Recorder()).write(tmp_path) / part, "pose_source: tf")[0] == 0


def test_a_bag_that_the_mission_does_not_describe_is_still_drawn_and_the_keys_are_named(doctor, tmp_path):
    bag = drive(Recorder(), topic="/base_scan").write(tmp_path)
    status, said, _ = doctor(bag)
    assert status == 1
    assert "/base_scan is read. Set ros.scan" in said
    assert "drawn by the pose in tf. Set ros.pose_source to tf" in said
    assert_is_the_room(examined(bag).chart)


@pytest.mark.parametrize("late", [0.0, 86_400.0], ids=["filed by stamp", "another clock"])
def test_a_bag_without_arrival_times_is_read_by_its_stamps(doctor, tmp_path, late):
    bag = drive(Recorder(late=late), sweep=0.099).write(tmp_path)
    status, said, _ = doctor(bag, "pose_source: tf")
    assert status == 0, said
    assert "their ages are not checked" in said
    assert "stamped at its start" in said
    assert_is_the_room(examined(bag).chart)


def test_a_localisers_steps_and_a_lidars_blind_spells_are_measured(doctor, tmp_path):
    recorder = Recorder()
    for time in np.arange(100) / 10:
        x = 0.4 * time
        recorder.odometry(time, (x, 0, 0), "odom", 0.4)
        recorder.transform(time, "map", "base_link", (x, 0.015 * (round(10 * time) % 10), 0))
        ranges = to_walls(x, 0, ANGLES) + (np.inf if 5 <= time < 6 else 0)
        recorder.scan(time, ranges, -math.pi, math.tau / 360, 12.0)
    site = rehearsed_site(doctor(recorder.write(tmp_path), "pose_source: tf")[1])
    assert (site.pose_correction, site.pose_creep, site.blinded) == pytest.approx((0.135, 0.3, 12), rel=0.1)


def test_a_door_too_narrow_for_the_robot_is_a_warning(doctor, tmp_path):
    recorder = Recorder()
    for time in np.arange(80) / 10:
        x = 0.5 * time - 1
        recorder.odometry(time, (x, 0, 0), speed=0.5)
        ranges, to_door = to_walls(x, 0, ANGLES), (1.02 - x) / (np.cos(ANGLES) + 1e-12)
        is_jamb = (to_door > 0) & (to_door < ranges) & (np.abs(to_door * np.sin(ANGLES)) > 0.22)
        recorder.scan(time, np.where(is_jamb, to_door, ranges), -math.pi, math.tau / 360, 12.0)
    assert "It needs a gap of 0.50 m" in doctor(recorder.write(tmp_path))[1]


def test_a_cloud_is_placed_by_its_mount_in_tf(doctor, tmp_path):
    recorder = Recorder()
    recorder.transform(0.0, "base_link", "lidar", (0, 0, 0), 0.5, topic="/tf_static")
    angles = np.radians(np.arange(0, 360, 0.5))
    walls = to_walls(0, 0, angles) * np.exp(1j * angles)
    rings = [
        np.column_stack([at.real, at.imag, 0 * angles + z])
        for at, z in ((walls, 0), (walls / abs(walls), -0.5))
    ]
    for time in np.arange(10) / 10:
        recorder.odometry(time, (0, 0, 0))
        recorder.cloud(time, np.vstack(rings) + time / 1000, "lidar")
    status, said, _ = doctor(bag := recorder.write(tmp_path), "cloud: points")
    assert status == 0, said
    assert "within 0.80 m it may look over" in said
    assert_is_the_room(examined(bag).chart)


@pytest.mark.parametrize(
    ("spoil", "late", "phrase"),
    [
        (lambda ranges: ranges + np.inf, 0.01, "covered LiDAR"),
        (lambda ranges: np.linspace(2, 3, 360), 0.01, "stay the same while the robot moves"),
        (lambda ranges: ranges, 0.6, "/r1/scan is stale"),
    ],
)
def test_a_robot_that_could_not_run_is_a_problem(doctor, tmp_path, spoil, late, phrase):
    status, said, _ = doctor(drive(Recorder(late=late), spoil=spoil).write(tmp_path), "pose_source: tf")
    assert status == 1
    assert phrase in said


def test_a_lidar_that_reaches_less_far_than_it_claims_is_rehearsed_as_it_is(doctor, tmp_path):
    bag = drive(Recorder(), spoil=lambda ranges: np.where(ranges > 4, np.inf, ranges)).write(tmp_path)
    said = doctor(bag, "pose_source: tf")[1]
    assert "no return is longer than 4.0 m" in said
    assert rehearsed_site(said).reach == 4


@pytest.mark.parametrize("kept", [0, 0.01, 0.5, 0.97])
@pytest.mark.parametrize("form", FORMATS)
def test_a_bag_that_was_cut_off_gets_one_clear_error(doctor, tmp_path, form, kept):
    bag = drive(Recorder(form)).write(tmp_path)
    file = bag if bag.is_file() else next(bag.glob("run.*"))
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    status, said, error = doctor(bag)
    assert (status, said, error.count("\n")) == (2, "", 1)
    assert f"{bag}: this bag is damaged or cut off" in error


def test_what_is_not_a_robots_bag_gets_one_clear_error(doctor, tmp_path):
    recorder = Recorder()
    recorder.odometry(0.0, (0, 0, 0))
    bag = recorder.write(tmp_path)
    errors = {
        "absent.bag": "no such bag",
        "mission.yaml": "not a bag",
        ".": "not a bag",
        bag: "Record a LaserScan",
    }
    for path, phrase in errors.items():
        status, _, error = doctor(path)
        assert (status, phrase in error) == (2, True), error
    (bag / "metadata.yaml").unlink()
    assert "ros2 bag reindex" in doctor(bag)[2]


def test_the_keys_measured_from_a_bag_of_a_rehearsal_are_those_that_it_was_rehearsed_with(doctor, tmp_path):
    keys = {
        "scan_rate": 5,
        "rolling": True,
        "range_noise": 0.01,
        "dropouts": 0.05,
        "ghosts": 0.002,
        "mixed_returns": 0.2,
        "reach": 6,
        "pose_drift": 0.04,
        "yaw_drift": 0.015,
        "motor_delay": 0.1,
        "motor_rise": 0.15,
    }
    rows = ["." * 12, ".@.@.@.@.@.."] * 2 + ["." * 12]
    Path("rooms.map").write_text("type octile\nheight 5\nwidth 12\nmap\n" + "\n".join(rows) + "\n")
    team = "robot: {motion: diff, radius: 0.2, max_speed: 0.5, max_turn_rate: 1.5, lidar_range: 9}\n"
    mission = (
        f"world: rooms.map\narea: {{cell_size: 1}}\n{team}robots: [{{name: r1, start: [0.5, 0.5, 0]}}]\n"
    )
    Path("true.yaml").write_text(f"{mission}site: {keys}\n")
    record_rehearsal(load("true.yaml").scenario, recorder := Recorder(), 90)

    status, said, _ = doctor(recorder.write(tmp_path), "pose_source: tf", mission)
    print(said)  # DBG
    assert status == 0, said
    assert "0.20 s, stamped at its end; last beam first" in said
    measured = asdict(rehearsed_site(said))
    assert {key: measured[key] for key in keys} == pytest.approx(keys, rel=0.45)


@pytest.mark.shared
@pytest.mark.skipif(not INTEL.exists(), reason="the Intel lab's scans are absent: set MULTICAP_SHARED")
def test_the_intel_labs_real_scans_give_a_map_whose_doors_are_open(doctor, tmp_path):
    with gzip.open(INTEL, "rt") as log:
        rows = np.array([line.split()[2:185] for line in log if line.startswith("FLASER")], float)
    recorder = Recorder("ros1")
    for number, (*ranges, x, y, yaw) in enumerate(rows.tolist()):
        recorder.odometry(number / 5, (x, y, yaw))
        recorder.scan(number / 5, ranges, -math.pi / 2, math.pi / 180, 81.0)
    status, said, _ = doctor(bag := recorder.write(tmp_path))
    print(said)  # DBG
    assert (len(rows), status) == (910, 0), said
    assert rehearsed_site(said).view == pytest.approx(math.pi, abs=0.02)

    chart = examined(bag).chart
    size = chart.layout.resolution
    cols, lines = (chart.layout.frame.to_local(rows[:, 180:182]) // size).astype(int).T
    parts, _ = ndimage.label(ndimage.distance_transform_edt(chart.free) * size - size / 2 >= 0.25)
    assert chart.free[lines, cols].all()
    assert ndimage.distance_transform_edt(parts != parts[lines[0], cols[0]])[lines, cols].max() * size < 0.2
    assert 400 < chart.free.sum() * size**2 < 28**2  # the building is about that square
