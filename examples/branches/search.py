"""Search: a detector finds a target, the nearest robot is sent to confirm it, and the mission ends."""

import math
import sys
from pathlib import Path

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Selector, Sequence

import multicap_bt
from multicap_bt.trees import EndMission, HasFinding, Once, Send, Wait, WhenSent

TARGET = 8.8, 5.8  # known only to the simulated detector


class Detect(Behaviour):
    """Succeeds, and notes a finding, if the target is within range."""

    def __init__(self, robot, kind, reach):
        super().__init__(f"Detect within {reach} m")
        self.robot, self.kind, self.reach = robot, kind, reach

    def update(self):
        away = math.dist((self.robot.pose.x, self.robot.pose.y), TARGET)
        if away > self.reach:
            return Status.FAILURE
        self.robot.note(self.kind, {"range_m": round(away, 2)}, at=TARGET)
        return Status.SUCCESS


def search(robot):
    confirm = Sequence("Confirm", True, [Wait(robot, 2.0), Detect(robot, "confirmed", 0.5)])
    return Selector("Search", False, [WhenSent(robot, "confirm", confirm), Once(Detect(robot, "sighted", 2))])


def lead(fleet):
    def sighting():
        return fleet.findings("sighted")[-1]

    send = Send(fleet, lambda: sighting().x, lambda: sighting().y, "confirm", name="Send the nearest")
    end = EndMission(fleet, "The target was found and confirmed.")
    return Sequence("Follow up a sighting", True, [HasFinding(fleet, "sighted"), send, end])


if __name__ == "__main__":
    run = multicap_bt.rehearse(
        Path(__file__).with_name("hall.yaml"),
        out=sys.argv[1] if sys.argv[1:] else None,
        behaviours=[search],
        coordinator_behaviours=[lead],
    )
    print(run.reason, run.summary["findings"][-1])
