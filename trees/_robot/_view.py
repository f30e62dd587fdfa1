"""What a user's own behaviour may know about its robot."""

from collections.abc import Callable

from py_trees.behaviour import Behaviour

from multicap_bt.hardware import Pose, Scan
from multicap_bt.trees._robot._state import RobotState


class RobotView:
    """Read-only, and current on every tick. It is made by the tree, not by the user."""

    def __init__(self, _robot: RobotState) -> None:
        self._robot = _robot

    @property
    def name(self) -> str:
        return self._robot.name

    @property
    def time(self) -> float:
        """Seconds on the robot's clock. Use it instead of the wall clock, which a rehearsal ignores."""
        return self._robot.now

    @property
    def pose(self) -> Pose:
        """In the map frame."""
        x, y, yaw = self._robot.present_pose
        frame = self._robot.layout.frame
        x, y = frame.to_map((x, y)).tolist()
        return Pose(self._robot.now, x, y, yaw + frame.yaw)

    @property
    def scan(self) -> Scan:
        assert self._robot.senses.scan, "a user's branch is ticked only while the devices are healthy"
        return self._robot.senses.scan

    @property
    def covered_cells(self) -> int:
        """How many cells this robot has covered."""
        return len(self._robot.link.covered)


BehaviourFactory = Callable[[RobotView], Behaviour]
