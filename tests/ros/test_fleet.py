"""A running robot, watched and commanded as an operator would."""

import json
import os
import re
import signal
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import Bool, String
from visualization_msgs.msg import MarkerArray

from multicap_bt._field._doctor import examine
from multicap_bt._mission import load
from multicap_bt.hardware._ros._inbox import latched
from tests.ros.bus import Bus
from tests.ros.fleet import Fleet
from tests.ros.processes import SIM_TIME, until


@pytest.fixture(scope="module")
def running(module_site):
    with Bus() as bus:
        yield Fleet(module_site, bus, *SIM_TIME)


@pytest.fixture
def fleet(running):
    running.drive()
    return running


def test_the_doctor_finds_nothing_wrong_with_the_simulated_robot(fleet):
    findings = examine(fleet.mission, fleet.mission.scenario.briefing.team[0], 5, SIM_TIME)
    assert [each for each in findings if each.level == "problem"] == []
    assert {each.subject for each in findings if each.level == "ok"} >= {"scan", "odom", "imu", "coordinator"}


def test_the_operator_stops_and_releases_a_robot_and_is_told_of_a_refusal(fleet):
    run = fleet.site.run("command", "mission.yaml", "stop", "r1", "--timeout", 60)
    assert (run.returncode, run.said()) == (0, "Done: stop r1\n")
    until(fleet.is_stopped, "it to stop")
    assert fleet.command("release", "r1") is None
    until(fleet.is_moving, "it to go on")
    assert "must not cross itself" in fleet.command("keep_out", zone=[(0, 0), (9, 9), (9, 0), (0, 9)])


def test_a_pressed_stop_halts_the_robot_and_shows_in_the_diagnostics(fleet):
    inbox, statuses = fleet.bus.listen("/diagnostics", DiagnosticArray), {}

    def is_reported():
        fleet.bus.send("emergency_stop", Bool(data=True))
        statuses.update((each.name, each) for array in inbox.take() for each in array.status)
        stopped = {name for name, each in statuses.items() if "emergency stop" in each.message}
        return stopped == {"multicap r1: tree", "multicap coordinator: robot r1"}

    until(is_reported, "both nodes to report it")
    assert statuses["multicap r1: tree"].level == DiagnosticStatus.ERROR
    assert fleet.is_stopped()


def test_the_maps_and_plans_are_published_in_the_map_frame(fleet):
    def shown(topic, kind, is_filled):
        return until(
            lambda: (m := fleet.newest(f"/multicap/{topic}", kind, latched())) and is_filled(m) and m, topic
        )

    def value(grid, x, y):
        values = np.reshape(grid.data, (grid.info.height, grid.info.width))
        return values[int(y / grid.info.resolution), int(x / grid.info.resolution)]

    occupancy = shown("map", OccupancyGrid, lambda grid: 0 in grid.data)
    coverage = shown("coverage", OccupancyGrid, lambda grid: 100 in grid.data)
    assert (value(occupancy, 4.5, 1.5), value(occupancy, 590, 1.5)) == (0, -1)
    assert (value(coverage, 1.5, 1.5), value(coverage, 590, 1.5)) == (100, -1)
    assert 0 in coverage.data
    path = shown("paths/r1", Path, lambda path: len(path.poses) > 1)
    assert all(0 < each.pose.position.y < 6 for each in path.poses)
    subareas = shown("subareas", MarkerArray, lambda array: array.markers[-1].points)
    tours = shown("tours", MarkerArray, lambda array: all(marker.points for marker in array.markers))
    messages = occupancy, coverage, path, *subareas.markers, *tours.markers
    assert {message.header.frame_id for message in messages} == {"map"}


def test_each_display_of_the_rviz_configuration_names_a_topic_of_its_type(fleet, pytestconfig):
    config = yaml.safe_load((pytestconfig.rootpath / "ros/rviz/multicap.rviz").read_text())
    kinds = {"Map": "OccupancyGrid", "Path": "Path", "MarkerArray": "MarkerArray"}
    for display in config["Visualization Manager"]["Displays"][:5]:  # the rest are other robots' paths
        (publisher,) = fleet.bus.ros.get_publishers_info_by_topic(display["Topic"]["Value"])
        assert publisher.topic_type.split("/")[-1] == kinds[display["Class"].split("/")[-1]]
        assert publisher.qos_profile.durability == latched().durability


@pytest.mark.parametrize("folder", ["r1", "base"])
def test_a_robots_tree_can_be_watched_as_text_on_the_robot_and_at_the_coordinator(fleet, folder):
    watch = fleet.site.start("watch", folder, "--robot", "r1")
    until(lambda: "Decide" in watch.said(), "the tree")
    watch.send_signal(signal.SIGINT)
    assert watch.wait(60) == 0


def test_the_coordinators_viewer_shows_a_robots_tree_and_takes_commands(fleet):
    url, token = re.search(r"Viewer: (\S+)#token=(\S+)", fleet.coordinator.said()).groups()

    def ask(path, **order):
        body = json.dumps(order).encode() if order else None
        request = Request(url + path, body, {"Authorization": f"Bearer {token}"})
        with build_opener(ProxyHandler({})).open(request, timeout=60) as answer:
            return answer.read().decode()

    tree = until(lambda: json.loads(ask("api/moment?station=r1"))["tree"], "the robot's tree")
    assert tree["relayed"]
    assert "Sabotage" in ask(f"api/tree?life={tree['life']}")
    ask("api/order", do="command", verb="pause")
    until(fleet.is_stopped, "it to stop")
    until(
        lambda: (status := fleet.newest("/multicap/status", String)) and "paused" in status.data, "the pause"
    )
    ask("api/order", do="command", verb="resume")
    until(fleet.is_moving, "it to go on")


def test_a_second_coordinator_cannot_take_or_clear_the_journal(fleet):
    run = fleet.site.run("coordinator", "mission.yaml", "--out", "base", "--fresh")
    assert run.returncode == 2
    assert "Stop the other coordinator" in run.said()


@pytest.mark.parametrize("end", ["SIGTERM", "SIGKILL", "exit", "hang"])
def test_however_a_robots_process_ends_its_last_command_is_zero(fleet, end):
    robot = fleet.robot
    if end.startswith("SIG"):
        robot.send_signal(getattr(signal, end))
    else:
        (fleet.site.folder / end).touch()
        until(lambda: not (fleet.site.folder / end).exists(), "the sabotage")
    if end == "hang":
        os.killpg(robot.pid, signal.SIGINT)  # as Ctrl-C does
    assert robot.wait(60) == {"SIGKILL": -9, "exit": 3}.get(end, 1)
    until(lambda: robot.pid not in map(fleet.site.group_of, fleet.site.survivors()), "its helpers to end", 60)
    until(fleet.is_stopped, "the zero command", 10)
    assert "Traceback" not in robot.said()


def test_an_aborted_mission_is_accounted_for_and_not_resumed(running):
    site = running.site
    running.newest("/multicap/account", String, latched())  # the coordinator ends soon after sending it
    assert running.command("abort") is None
    account = json.loads(
        until(lambda: running.newest("/multicap/account", String, latched()), "the account").data
    )
    assert running.coordinator.wait(60) == 1
    assert (account["outcome"], account["version"]) == ("aborted", 1)
    assert account == json.loads((site.folder / "base/account.json").read_text())
    assert load(site.folder / "base/discovered.yaml", robots=1).scenario.world.free.any()
    assert "This is what the robots reported" in (site.folder / "base/report.html").read_text()
    assert json.loads((site.folder / "base/left.geojson").read_text())["features"]
    until((site.folder / "run/summary.json").exists, "the world's summary")
    assert site.summary()["outcome"] == "aborted"
    assert "Add --fresh" in site.run("coordinator", "mission.yaml", "--out", "base").said()
