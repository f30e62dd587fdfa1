"""The robot tree and the coordinator tree. Only what a user's own branches need is public."""

from multicap_bt.trees._branches._actions import GoTo, NoteFinding, RunTool, Turn, WhenSent
from multicap_bt.trees._branches._conditions import (
    HasDriven,
    HasFinding,
    IsAfter,
    IsBatteryBelow,
    IsCovered,
    IsNear,
)
from multicap_bt.trees._branches._orders import EndMission, GiveCommand, Send
from multicap_bt.trees._branches._timing import Every, Once, TimeLimit, Wait
from multicap_bt.trees._coordinator._view import FleetView, RobotStatus
from multicap_bt.trees._findings import Finding
from multicap_bt.trees._robot._view import BehaviourFactory, RobotView

__all__ = [
    "BehaviourFactory",
    "EndMission",
    "Every",
    "Finding",
    "FleetView",
    "GiveCommand",
    "GoTo",
    "HasDriven",
    "HasFinding",
    "IsAfter",
    "IsBatteryBelow",
    "IsCovered",
    "IsNear",
    "NoteFinding",
    "Once",
    "RobotStatus",
    "RobotView",
    "RunTool",
    "Send",
    "TimeLimit",
    "Turn",
    "Wait",
    "WhenSent",
]
