"""A tank that must be emptied at a station after every 30 m²."""

import math
import sys
from pathlib import Path

from py_trees.composites import Sequence

import multicap_bt
from multicap_bt.trees import Every, GoTo, NoteFinding, Wait

STATION = 0.7, 6.2, math.pi  # x, y, and the way to face


def tank(robot):
    steps = [
        GoTo(robot, *STATION, name="Go to the station"),
        Wait(robot, 5.0, name="Drain"),
        NoteFinding(robot, "emptied", lambda: {"covered_m2": round(robot.covered_area, 1)}),
    ]
    return Every(robot, Sequence("Empty the tank", True, steps), area=30)


if __name__ == "__main__":
    run = multicap_bt.rehearse(
        Path(__file__).with_name("hall.yaml"), out=sys.argv[1] if sys.argv[1:] else None, behaviours=[tank]
    )
    print(run.reason, f"Tanks emptied: {len(run.summary['findings'])}.")
