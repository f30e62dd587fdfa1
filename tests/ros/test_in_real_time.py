"""Nodes on the system's clock, with nothing in step and nobody waited for, as in the field."""

import json
import signal
import time

import numpy as np
import pytest

from tests.ros.bus import Bus
from tests.ros.fleet import Fleet
from tests.ros.hosts import Hosts
from tests.ros.processes import FLOOR, ISOLATED, PATIENCE, SHARED, THREE_CARS, until
from tests.ros.second_opinion import faults_with_a_dead_robot

pytestmark = pytest.mark.long

TEAM = ("r1", "r2", "r3")


class Run:
    def __init__(self, site, on=lambda _host: (), floor=FLOOR, limits="wait: 20", key=()):
        site.write(floor, THREE_CARS + f"limits: {{{limits}}}\n")
        self._site, self._on, self._key = site, on, key
        self.world = site.start("world", "mission.yaml", "--out", "run", "--wall-clock", prefix=on("hub"))
        until(lambda: "Serving" in self.world.said(), "the world", PATIENCE)
        self.start_coordinator()
        self.robots = {
            name: site.start("robot", "mission.yaml", "--name", name, "--out", "nodes", *key, prefix=on(name))
            for name in TEAM
        }
        until(lambda: "is running" in self.coordinator.said(), "the mission to start", PATIENCE)
        time.sleep(8)

    def start_coordinator(self):
        self.coordinator = self._site.start(
            "coordinator", "mission.yaml", "--out", "nodes", *self._key, prefix=self._on("base")
        )

    def check_complete(self, dead=()):
        site, living = self._site, [robot for name, robot in self.robots.items() if name not in dead]
        assert {process.wait(PATIENCE) for process in (self.coordinator, self.world, *living)} == {0}
        summary = site.summary()
        assert (summary["outcome"], summary["covered_fraction"]) == ("complete", 1)
        assert (summary["collisions"], summary["false_claims"]) == (0, 0)
        if SHARED.is_dir():
            judged, faults = (
                site.folder / "judged.yaml",
                [{"kind": "robot_dead", "robot": name} for name in dead],
            )
            judged.write_text(f"{site.mission.read_text()}faults: {json.dumps(faults)}\n")
            assert (faults_with_a_dead_robot(site, judged) if dead else site.audit()["faults"]) == []
        incidents = json.loads((site.folder / "nodes/account.json").read_text())["incidents"]
        print(f"covered in {summary['coverage_time_s']} s; incidents: {[each['code'] for each in incidents]}")
        return incidents


def test_the_mission_completes_after_the_coordinator_is_killed_and_restarted(site):
    run = Run(site)
    run.coordinator.kill()
    run.coordinator.wait()
    run.start_coordinator()
    assert "coordinator_restarted" in {each["code"] for each in run.check_complete()}
    assert ": 0 cells covered" not in run.coordinator.said()


def test_the_mission_completes_after_a_robot_is_killed(site):
    run = Run(site)
    run.robots["r2"].kill()
    silences = [each for each in run.check_complete(dead=["r2"]) if each["code"] == "robot_silent"]
    assert (silences[-1]["robot"], silences[-1]["cleared"]) == ("r2", None)


@pytest.mark.parametrize(
    ("host", "cut", "mend"),
    [("hub", "radio-r1 nomaster", "radio-r1 master radio"), ("r1", "radio down", "radio up")],
    ids=["out of range", "interface down"],
)
def test_the_mission_completes_after_a_robots_link_is_cut_for_20_s(site, host, cut, mend):
    with Hosts(site.folder, TEAM) as hosts:
        run = Run(site, hosts.on)
        hosts.ip(host, f"link set {cut}")
        time.sleep(20)
        hosts.ip(host, f"link set {mend}")
        incidents = [each for each in run.check_complete() if each["robot"] == "r1"]
    silence = max((each["cleared"] - each["noticed"]) for each in incidents if each["code"] == "robot_silent")
    print(f"r1 counted as silent for {silence:.1f} s")
    assert silence > 15
    # Its own topics must not suffer from the loss of the link.
    assert not {each["code"] for each in incidents} & {"lidar_failed", "pose_failed", "imu_failed"}


def test_a_robot_that_may_work_alone_covers_through_a_cut_of_a_minute(site):
    site.run("key")
    hall = ".............. ..@..@..@..@.. " * 6 + ".............."
    with Hosts(site.folder, TEAM) as hosts:
        run = Run(site, hosts.on, hall, "wait: 20, alone: 300", ("--key", "fleet.key"))
        hosts.ip("hub", "link set radio-r1 nomaster")
        time.sleep(60)
        hosts.ip("hub", "link set radio-r1 master radio")
        incidents = [each for each in run.check_complete() if each["robot"] == "r1"]
    away = [each for each in incidents if each["code"] == "robot_away"]
    longest = max(away, key=lambda each: each["cleared"] - each["noticed"])
    track = site.track("r1")
    track = track[(track[:, 0] > longest["noticed"]) & (track[:, 0] < longest["noticed"] + 55)]
    cells = np.unique(track[:, 1:] // 3, axis=0)
    print(f"r1 was away for {longest['cleared'] - longest['noticed']:.0f} s, and crossed {len(cells)} cells")
    assert longest["cleared"] - longest["noticed"] > 55 and len(cells) > 15
    assert "robot_silent" not in {each["code"] for each in incidents}


def test_a_coordinator_with_the_wrong_key_on_another_machine_moves_nothing(site):
    site.write(FLOOR, THREE_CARS)
    site.run("key"), site.run("key", "other.key")
    with Hosts(site.folder, TEAM) as hosts:
        world = site.start("world", "mission.yaml", "--out", "run", "--wall-clock", prefix=hosts.on("hub"))
        robots = [
            site.start("robot", "mission.yaml", "--name", name, "--key", "fleet.key", prefix=hosts.on(name))
            for name in TEAM
        ]
        intruder = site.start("coordinator", "mission.yaml", "--key", "other.key", prefix=hosts.on("base"))
        until(lambda: all("is ready" in robot.said() for robot in robots), "the robots", PATIENCE)
        until(lambda: "wrong signature" in intruder.said(), "a refusal", PATIENCE)
        time.sleep(45)  # longer than a coordinator waits for its team
        world.send_signal(signal.SIGINT)
        world.wait(PATIENCE)
    assert all(np.ptp(site.track(name)[:, 1:], axis=0).max() == 0 for name in TEAM)


def test_a_robot_whose_process_freezes_is_stopped_and_goes_on_afterwards(site):
    with Bus() as bus:
        fleet = Fleet(site, bus)
        fleet.drive()
        fleet.robot.send_signal(signal.SIGSTOP)
        until(fleet.is_stopped, "the zero command", 10)
        fleet.robot.send_signal(signal.SIGCONT)
        fleet.drive()


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGKILL], ids=lambda number: number.name)
def test_a_dress_rehearsal_that_is_ended_leaves_no_process_behind(site, end):
    site.write(FLOOR, THREE_CARS)
    rehearsal = site.start("rehearse", "mission.yaml", "--ros", "--view", "--out", "run", prefix=[ISOLATED])
    until(lambda: "Viewer: http://127.0.0.1" in rehearsal.said(), "the viewer's link", PATIENCE)
    until(
        lambda: "is running" in (site.folder / "run/nodes.partial/coordinator.log").read_text(), "the start"
    )
    assert len(site.survivors()) >= 5
    rehearsal.send_signal(end)
    rehearsal.wait(60)
    until(lambda: not site.survivors(), "every process to end", 10)
    assert end == signal.SIGKILL or site.summary()["outcome"] == "aborted"
