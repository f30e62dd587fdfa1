"""In a dress rehearsal these faults are real: the node's process gets SIGKILL."""

import numpy as np
import pytest
from PIL import Image

from multicap_bt._recording._recording import Recording
from tests.ros.processes import ISOLATED, ROOMS, THREE_CARS
from tests.ros.second_opinion import faults_with_a_dead_robot

# Each robot also has other topics and another LiDAR than the default.
TEAM = (
    THREE_CARS.replace("1.5, 0]}", "1.5, 0], ros: {cloud: points, lidar_mount: [0, 0, 0.4, 0, 0, 1]}}")
    .replace("13.5, 3.14]}", "13.5, 3.14], ros: {lidar_mount: [0.3, -0.1, 0.2, 3.1416, 0, 1.5708]}}")
    .replace(" 1.5, 3.14]}", " 1.5, 3.14], ros: {cmd_vel: /base/go, cmd_vel_stamped: true}}")
)
FAULTS = """
ros: {pose_source: pose, namespace: "/site/{name}"}
limits: {release: 5, wait: 10}
faults:
  - {at: 7, for: 2, kind: coordinator_restart}
  - {at: 15, kind: robot_dead, robot: r3}
"""


@pytest.fixture(scope="module")
def site(module_site):
    module_site.write(ROOMS, TEAM + FAULTS)
    module_site.run("rehearse", "mission.yaml", "--ros", "--out", "run", prefix=[ISOLATED])
    return module_site


def test_the_mission_completes_after_the_coordinator_is_killed_and_restarted_and_a_robot_is_killed(site):
    summary = site.summary()
    assert (summary["outcome"], summary["covered_fraction"]) == ("complete", 1)
    assert (summary["collisions"], summary["false_claims"]) == (0, 0)
    told = (site.folder / "run/nodes/coordinator.log").read_text()
    assert told.count("Leading the mission") == 2
    assert "The coordinator restarted" in told
    assert "r3 is not answering" in told
    assert site.survivors() == []


def test_no_lidar_saw_through_a_wall(site):
    greys = np.array(Image.open(site.folder / "run/nodes/discovered.png"))
    cells = greys[12::24, 12::24]  # their centres
    assert (cells[np.array([list(row) for row in ROOMS.split()]) == "@"] == 205).all()


@pytest.mark.shared
def test_the_audit_passes(site):
    assert faults_with_a_dead_robot(site) == []


def test_the_recording_of_a_killed_node_can_be_opened(site):
    said = site.run("explain", "run", "--robot", "r3", "--at", "5").said()
    assert "r3.mcap is cut off" in said
    assert "Decide" in said


def test_the_script_and_every_recording_count_from_the_start_of_the_mission(site):
    with Recording([site.folder / "run"]) as recording:
        assert recording.wall is None
        assert all(recording.lives(name)[0].start < 0.5 for name in recording.robots)
        assert recording.fleet_at(1).phase == "running"
        assert 7 < recording.life_at("r3", 5).end < 15.5
