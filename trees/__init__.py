"""The robot tree and the coordinator tree. Only what a user's own behaviour needs is public."""

from multicap_bt.trees._robot._view import BehaviourFactory, RobotView

__all__ = ["BehaviourFactory", "RobotView"]
