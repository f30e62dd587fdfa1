"""DDS joins each pair of nodes in its own real time, which a simulated mission must not outrun."""

import time

import pytest
from geometry_msgs.msg import Twist
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool

from tests.ros.bus import Bus
from tests.ros.fleet import HALL, MISSION
from tests.ros.processes import PATIENCE, SIM_TIME, until

SCRIPT = """
limits: {join: 3000, wait: 3000, stall: 3000}
faults: [{at: 1, kind: emergency_stop, robot: r1}]
"""
# The world hears this robot drive, while one way of its link to the coordinator is not joined.
DEAF = "-r", "/multicap/radio/r1:=/nowhere"
MUTE = "-r", "/multicap/radio/coordinator:=/nowhere"


class Scene:
    def __init__(self, site, bus):
        site.write(HALL, MISSION + SCRIPT)
        site.start("world", "mission.yaml", "--out", "run", "--speed", 10)
        self._coordinator = site.start("coordinator", "mission.yaml", "--out", "base", *SIM_TIME)
        self._site, self._robot = site, None
        self._clock, self._drive = bus.listen("/clock", Clock), bus.listen("cmd_vel", Twist)
        self.stop = bus.listen("emergency_stop", Bool)

    def restart_robot(self, *remapping):
        if self._robot:
            self._robot.terminate()
            self._robot.wait(PATIENCE)
        options = "--name", "r1", "--out", "r1", *SIM_TIME, *remapping
        self._robot = self._site.start("robot", "mission.yaml", *options)
        until(lambda: "is ready" in self._robot.said(), "the robot", PATIENCE)
        self._drive.take()
        until(self._drive.newest, "a drive command", PATIENCE)

    def begin(self):
        if "is running" not in self._coordinator.said():
            self.restart_robot()
        until(lambda: self.stop.newest() == Bool(data=True), "the scripted stop")

    def is_held_to_real_time(self):
        began = time.monotonic()
        self._clock.take()
        first = until(self._clock.newest, "the clock").clock.sec
        until(lambda: (now := self._clock.newest()) and now.clock.sec >= first + 4, "time to pass")
        return time.monotonic() - began > 2.5


@pytest.fixture(scope="module")
def scene(module_site):
    with Bus() as bus:
        yield Scene(module_site, bus)


def test_the_script_waits_until_the_coordinator_has_started_the_mission(scene):
    scene.restart_robot(*DEAF)
    assert scene.is_held_to_real_time()
    assert {each.data for each in scene.stop.take()} == {False}

    scene.begin()


@pytest.mark.parametrize("remapping", [DEAF, MUTE], ids=["deaf", "mute"])
def test_the_world_keeps_to_real_time_while_a_restarted_robot_is_out_of_touch(scene, remapping):
    scene.begin()
    scene.restart_robot(*remapping)
    until(scene.is_held_to_real_time, "the world to slow down", 20)
