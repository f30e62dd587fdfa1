"""Adding a robot of your own: here, one in IR-SIM covers a room that it has no map of.

    pip install '.[examples]'
    python examples/ir_sim/cover_room.py [--show] [--picture room.png] [--record runs/room]

Each class below is one Protocol of multicap_bt.hardware. For another robot, change what is inside them.
"""

import argparse
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import irsim
import numpy as np

from multicap_bt.field import Coordinator, Robot
from multicap_bt.hardware import Devices, Pose, Scan, Twist

HERE = Path(__file__).parent
MISSION, NAME = HERE / "mission.yaml", "rover"


@dataclass
class SimClock:
    env: Any

    def now(self) -> float:
        return self.env.time


@dataclass
class SimLidar:
    env: Any

    def read(self) -> Scan:
        sweep, (ahead, left, turned) = self.env.get_lidar_scan(), self.env.get_lidar_offset()
        ranges = sweep["ranges"]
        # Bearings are in the robot's frame, so the mount's yaw is added. IR-SIM gives a miss as range_max.
        bearings = sweep["angle_min"] + sweep["angle_increment"] * np.arange(len(ranges)) + turned
        ranges = np.where(ranges < sweep["range_max"], ranges, np.inf)
        return Scan(self.env.time, bearings, ranges, sweep["range_max"], origin=(ahead, left))


@dataclass
class SimLocaliser:
    """On a real robot, this is the SLAM."""

    env: Any

    def read(self) -> Pose:
        x, y, yaw = self.env.get_robot_state()[:3, 0].tolist()
        return Pose(self.env.time, x, y, yaw)


class SimDrive:
    def __init__(self) -> None:
        self.action = [0.0, 0.0]

    def command(self, twist: Twist) -> None:
        self.action = [twist.forward, twist.turn]


@dataclass
class LocalRadio:
    """Within one process, lists will do. Between machines, a UDP socket fits the same two methods."""

    mail: defaultdict[str, list[bytes]]
    address: str

    def send(self, to: str, data: bytes) -> None:
        self.mail[to].append(data)

    def receive(self) -> list[bytes]:
        return self.mail.pop(self.address, [])


def cover(env: Any, record: Path | None = None) -> str:
    """Returns the mission's outcome, or "collided"."""
    clock, drive, mail = SimClock(env), SimDrive(), defaultdict[str, list[bytes]](list)
    devices = Devices(
        clock=clock,
        radio=LocalRadio(mail, NAME),
        lidar=SimLidar(env),
        localiser=SimLocaliser(env),
        drive=drive,
    )
    with (
        Coordinator(MISSION, LocalRadio(mail, "coordinator"), clock, record=record) as coordinator,
        Robot(MISSION, NAME, devices, record=record) as robot,
    ):
        while not robot.outcome:
            env.step(drive.action)  # a tenth of a second
            if env.robot.collision:
                return "collided"
            robot.tick()
            coordinator.tick()
            if env.display:
                env.render(0.01)
        return robot.outcome


def main() -> int:
    parser = argparse.ArgumentParser(description="A robot in IR-SIM covers a room.")
    parser.add_argument("--show", action="store_true", help="watch it in IR-SIM's window")
    parser.add_argument("--picture", type=Path, help="save IR-SIM's picture of the track")
    parser.add_argument("--record", type=Path, help="a folder to record in, for `multicap view`")
    options = parser.parse_args()
    env = irsim.make(str(HERE / "room.yaml"), display=options.show, log_level="ERROR", seed=0)
    outcome = cover(env, options.record)
    print(f"The mission is {outcome} after {env.time:.0f} s.")
    if options.picture:
        env.render(0.001)
        env.path_param.fig_path = str(options.picture.absolute().parent)
        env.save_figure(options.picture.name)
    return outcome != "complete"


if __name__ == "__main__":
    sys.exit(main())
