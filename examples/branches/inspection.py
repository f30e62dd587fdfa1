"""Inspection: photograph every 5 m, and go back to the flagged places for a closer look."""

import math
import sys
from pathlib import Path

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Selector, Sequence

import multicap_bt
from multicap_bt.trees import Every, IsCovered, NoteFinding, Send, Turn, Wait, WhenSent

LEAKS = [(3.5, 5.5), (8.5, 4.0)]  # what the simulated camera can see, from 1.5 m


class Photograph(Behaviour):
    def __init__(self, robot):
        super().__init__("Photograph")
        self.robot = robot

    def update(self):
        here = self.robot.pose.x, self.robot.pose.y
        self.robot.note("photo", {"heading": round(self.robot.pose.yaw, 2)})
        for leak in LEAKS:
            if math.dist(here, leak) < 1.5:
                self.robot.note("flagged", {"range_m": round(math.dist(here, leak), 2)}, at=leak)
        return Status.SUCCESS


def inspect(robot):
    photo = Sequence("Stop and photograph", True, [Wait(robot, 1.0), Photograph(robot)])
    close_up = Sequence("Look closely", True, [Turn(robot, math.tau), NoteFinding(robot, "close-up")])
    return Selector("Inspect", False, [WhenSent(robot, "look", close_up), Every(robot, photo, metres=5)])


class NextFlag(Behaviour):
    """Picks each flagged place once."""

    def __init__(self, fleet):
        super().__init__("Pick a flagged place")
        self.fleet, self.picked = fleet, []

    def update(self):
        left = [(flag.x, flag.y) for flag in self.fleet.findings("flagged")]
        left = [place for place in left if place not in self.picked]
        self.picked += left[:1]
        return Status.SUCCESS if left else Status.FAILURE


def revisit(fleet):
    pick = NextFlag(fleet)
    send = Send(fleet, lambda: pick.picked[-1][0], lambda: pick.picked[-1][1], "look", name="Send a robot")
    return Sequence("Go back to the flags", True, [IsCovered(fleet), pick, send])


if __name__ == "__main__":
    run = multicap_bt.rehearse(
        Path(__file__).with_name("hall.yaml"),
        out=sys.argv[1] if sys.argv[1:] else None,
        behaviours=[inspect],
        coordinator_behaviours=[revisit],
    )
    print(run.reason, f"{len(run.summary['findings'])} findings.")
