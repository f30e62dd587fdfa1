"""What a user's own behaviour may know about its robot."""

from collections.abc import Callable
from itertools import count

from py_trees.behaviour import Behaviour

from multicap_bt.hardware import Pose, Scan
from multicap_bt.hardware._ros._wiring import ros_name
from multicap_bt.trees._robot._state import RobotState

_NUMBERS = count(1)  # py_trees has one blackboard for the whole process


class RobotView:
    """Read-only, and current on every tick. It is made by the tree, not by the user."""

    def __init__(self, _robot: RobotState) -> None:
        self._robot, self._namespace = _robot, f"/{ros_name(_robot.name)}_{next(_NUMBERS)}"

    @property
    def name(self) -> str:
        return self._robot.name

    @property
    def namespace(self) -> str:
        """For py_trees' blackboard. It is this robot's alone, and is emptied when the robot shuts down."""
        return self._namespace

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
