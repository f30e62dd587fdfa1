"""The one table of what can go wrong: how it is noticed, what is done, and what the operator reads."""

from dataclasses import dataclass
from typing import Literal

from msgspec import Struct

Code = Literal[
    "robot_silent",
    "poor_link",
    "coordinator_restarted",
    "robot_restarted",
    "lidar_failed",
    "imu_failed",
    "pose_failed",
    "drive_stuck",
    "battery_low",
    "emergency_stop",
    "obstacle",
    "behaviour_failed",
    "coordinator_failed",
    "journal_failed",
    "no_room",
    "command",
    "bumped",
    "cliff",
    "branch_failed",
    "robot_away",
    "message_refused",
]


@dataclass(frozen=True)
class Response:
    branch: str  # the node of a tree that carries it out
    text: str  # for the operator; {robot} is the robot's name
    action: str


_HOLD = "It stops, claims no coverage and resumes by itself. If that lasts, it hands back its work."
_MARKED = "It stops at once and backs away. The whole team then keeps out of that place."

RESPONSES: dict[Code, Response] = {
    "robot_silent": Response(
        "Watch robots",
        "{robot} is not answering",
        "Its work is shared out. Its ground stays reserved until its release expires and a teammate "
        "sees the ground empty. It rejoins when it answers.",
    ),
    "robot_away": Response(
        "Work alone",
        "{robot} is out of the radio's reach",
        "It works through the share that is kept for it, and comes back. No command reaches it meanwhile.",
    ),
    "message_refused": Response(
        "Gather reports",
        "Messages are being refused",
        "They are dropped and counted. Check that every node has the same --key and mission file.",
    ),
    "poor_link": Response(
        "Gather reports",
        "The link to {robot} is losing messages",
        "Changes are sent until acknowledged, and the robot asks for a longer path.",
    ),
    "coordinator_restarted": Response(
        "Assemble",
        "The coordinator restarted",
        "It resumes from its journal, and releases no ground until every robot has answered or stopped.",
    ),
    "robot_restarted": Response("Gather reports", "{robot} restarted", "It is sent the map and rejoins."),
    "lidar_failed": Response("Wait for devices", "The LiDAR of {robot} failed", _HOLD),
    "imu_failed": Response("Wait for devices", "The IMU of {robot} failed", _HOLD),
    "pose_failed": Response("Wait for devices", "{robot} does not know where it is", _HOLD),
    "drive_stuck": Response(
        "Get unstuck",
        "{robot} is stuck",
        "It backs off and tries three times, then hands back its work and tries again at intervals.",
    ),
    "battery_low": Response(
        "Mind the battery",
        "The battery of {robot} is low",
        "It hands back its work, then charges at its dock and returns, or parks out of the way.",
    ),
    "emergency_stop": Response(
        "Obey a stop", "{robot} is in emergency stop", "It stands until released, then goes on."
    ),
    "obstacle": Response(
        "Look again", "An obstacle came or went", "Paths go round it, and what it blocks is tried again."
    ),
    "behaviour_failed": Response(
        "Stand down after an error",
        "A behaviour or planner of {robot} raised an error",
        "It stops and hands back its work. It tries again after a pause, up to three times in a row.",
    ),
    "coordinator_failed": Response(
        "Catch errors",
        "A behaviour or planner of the coordinator raised an error",
        "If the VRP failed, robots take their nearest subareas. If anything else keeps failing, "
        "the mission ends.",
    ),
    "branch_failed": Response(
        "Alongside the work",
        "One of your branches on the coordinator raised an error",
        "It is started again on the next tick, and the fleet works on.",
    ),
    "journal_failed": Response(
        "Save progress",
        "The journal cannot be written",
        "The mission goes on, and what is unsaved is written as soon as it can be.",
    ),
    "no_room": Response(
        "Watch robots", "{robot} has no room to reach a waypoint", "It stands, and gets no work until it has."
    ),
    "bumped": Response("Back away", "{robot} bumped into something", _MARKED),
    "cliff": Response("Back away", "{robot} came to a drop", _MARKED),
    "command": Response("Obey the operator", "The operator gave a command", "It was saved and carried out."),
}


class Incident(Struct):
    """Times are in seconds from the mission's first start."""

    code: Code
    robot: str | None
    noticed: float
    detail: str = ""
    cleared: float | None = None  # None while it lasts; equal to `noticed` for a single event
    position: tuple[float, float] | None = None  # of an obstacle, in the map frame

    @property
    def text(self) -> str:
        headline = RESPONSES[self.code].text.format(robot=self.robot)
        return f"{headline}: {self.detail}" if self.detail else headline
