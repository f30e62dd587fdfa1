"""Pure algorithms: no trees, ROS, clock or I/O. Only what a user's own planner needs is public."""

from multicap_bt.planners._tours._outlook import Outlook, Planner, RobotOutlook

__all__ = ["Outlook", "Planner", "RobotOutlook"]
