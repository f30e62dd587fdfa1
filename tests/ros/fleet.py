"""One slow robot with a long way to go, with its world and its coordinator."""

from geometry_msgs.msg import Twist
from std_msgs.msg import Bool

from multicap_bt._field._command import give_command
from multicap_bt._mission import load
from tests.ros.processes import PATIENCE, until

HALL = "." * 200 + " " + "." * 200
MISSION = """
robot: {motion: diff, max_speed: 0.5, max_accel: 0.5}
robots: [{name: r1, start: [1.5, 1.5, 0]}]
"""
SABOTAGE = """
import os, time
from py_trees.behaviour import Behaviour
from py_trees.common import Status

class Sabotage(Behaviour):
    def __init__(self, robot):
        super().__init__("Sabotage")

    def update(self):
        if os.path.exists("hang"):
            os.remove("hang")
            time.sleep(1000)
        if os.path.exists("exit"):
            os.remove("exit")
            raise SystemExit(3)
        return Status.FAILURE
"""


class Fleet:
    def __init__(self, site, bus, *clock):
        site.write(HALL, MISSION)
        (site.folder / "sabotage.py").write_text(SABOTAGE)
        self.site, self.bus, self.robot, self._clock = site, bus, None, clock
        self.mission = load(site.mission)
        self._heard = {}
        site.start("world", "mission.yaml", "--out", "run", *([] if clock else ["--wall-clock"]))
        self.coordinator = site.start(
            "coordinator", "mission.yaml", "--out", "base", "--view", "--port", 0, *clock
        )

    def newest(self, topic, kind, qos=None):
        if topic not in self._heard:
            self._heard[topic] = [self.bus.listen(topic, kind, qos), None]
        heard = self._heard[topic]
        heard[1] = heard[0].newest() or heard[1]
        return heard[1]

    def is_moving(self):
        return (twist := self.newest("cmd_vel", Twist)) is not None and twist != Twist()

    def is_stopped(self):
        return self.newest("cmd_vel", Twist) == Twist() and self.newest("tool", Bool) == Bool(data=False)

    def drive(self):
        if not self.robot or self.robot.poll() is not None:
            options = "--name", "r1", "--out", "r1", "--behaviour", "sabotage:Sabotage"
            self.robot = self.site.start("robot", "mission.yaml", *options, *self._clock)
            until(lambda: "is ready" in self.robot.said(), "the robot", PATIENCE)
        until(lambda: self.is_moving() and self.newest("tool", Bool) == Bool(data=True), "it to drive")

    def command(self, verb, robot=None, zone=()):
        return give_command(self.mission, verb, robot, zone, 60, None, [])
