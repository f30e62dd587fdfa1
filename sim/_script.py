"""What a rehearsal is told to break, and when. Places are in the map frame."""

from dataclasses import dataclass
from typing import Literal

from multicap_bt.planners._arrays import Point
from multicap_bt.trees._briefing import Verb

Kind = Literal[
    "robot_dead",  # robot; for good
    "radio_loss",  # robot, or everyone
    "radio_noise",  # robot, or everyone; drop, duplicate, delay
    "coordinator_restart",  # it is down for the duration
    "robot_restart",  # robot; likewise
    "lidar_loss",  # robot; mode
    "imu_loss",  # robot
    "pose_jump",  # robot; offset
    "drive_stuck",  # robot
    "battery_low",  # robot; level. After a duration, the battery is swapped for a full one
    "emergency_stop",  # robot, or everyone
    "obstacle",  # position, radius; it walks to and fro if it has a path
    "door",  # position, size; it is shut for the duration
    "behaviour_error",  # robot
    "planner_error",  # robot, or else the coordinator
    "disk_full",  # under the coordinator's journal
    "low_obstacle",  # position, radius; it lies under the LiDAR's plane
    "drop",  # position, size; the floor is missing there
]
DISCS: tuple[Kind, ...] = ("obstacle", "low_obstacle")
RECTANGLES: tuple[Kind, ...] = ("door", "drop")
PLACED = DISCS + RECTANGLES


@dataclass(frozen=True)
class Fault:
    kind: Kind
    at: float
    duration: float | None = None  # None: to the end
    robot: str | None = None
    drop: float = 0.0  # share of messages
    duplicate: float = 0.0
    delay: float = 0.0  # s, on average; each message takes from half to one and a half times this
    mode: Literal["silent", "frozen", "invalid"] = "silent"
    offset: tuple[float, float, float] = (2.0, 0.0, 0.0)  # x, y, yaw
    level: float = 0.1  # of a full charge
    position: Point = (0.0, 0.0)
    radius: float = 0.3
    path: tuple[Point, ...] = ()  # after `position`
    speed: float = 1.0
    size: Point = (1.0, 1.0)  # along the world's own axes; the world's pixels centred inside are shut

    def is_active(self, time: float) -> bool:
        return self.at <= time and (self.duration is None or time < self.at + self.duration)


@dataclass(frozen=True)
class ScriptedCommand:
    at: float
    verb: Verb
    robot: str | None = None  # retire and add need one; stop and release take one, or mean everyone
    zone: tuple[Point, ...] = ()  # keep_out's polygon


@dataclass(frozen=True)
class Noise:
    """Standard deviations of independent errors in each reading."""

    range: float = 0.0  # m
    pose: float = 0.0  # m, along each axis
    yaw: float = 0.0  # rad
