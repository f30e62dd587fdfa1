"""What a user's own behaviour may know about its robot."""

from collections.abc import Callable, Mapping

from py_trees.behaviour import Behaviour

from multicap_bt.hardware import Pose, Scan
from multicap_bt.trees._branches._values import finite, label
from multicap_bt.trees._branches._view import StationView
from multicap_bt.trees._findings import MOST_FINDINGS, pack_data
from multicap_bt.trees._radio._messages import Note
from multicap_bt.trees._robot._state import RobotState


class RobotView(StationView):
    """Current on every tick. It is made by the tree, not by the user."""

    def __init__(self, _robot: RobotState) -> None:
        super().__init__(_robot.name, _robot.limits)
        self._robot = _robot

    @property
    def name(self) -> str:
        return self._robot.name

    @property
    def time(self) -> float:
        """Seconds on the robot's clock. Use it instead of the wall clock, which a rehearsal ignores."""
        return self._robot.now

    @property
    def elapsed(self) -> float:
        """Seconds since this robot's program started."""
        return self._robot.now - self._robot.booted_at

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

    @property
    def covered_area(self) -> float:
        """The square metres that this robot was the first to cover."""
        return self._robot.claims.area

    @property
    def distance_driven(self) -> float:
        """In metres, since its program started."""
        return self._robot.senses.motion.travelled

    @property
    def battery(self) -> float | None:
        """From 0 to 1, if it is measured."""
        return self._robot.senses.battery

    def note(
        self, kind: str, data: Mapping[str, object] | None = None, at: tuple[float, float] | None = None
    ) -> None:
        """Send the coordinator a finding, at a place in the map frame or else where the robot is.

        Raises ValueError if it is past a limit.
        """
        robot, (x, y) = self._robot, (self.pose.x, self.pose.y) if at is None else at
        number = len(robot.branches.notes) + len(robot.asks.notes) + 1
        if number > MOST_FINDINGS:
            raise ValueError(f"a robot may note {MOST_FINDINGS:,} findings")
        place = round(finite(x, "x"), 3), round(finite(y, "y"), 3)
        robot.asks.notes.append(Note(number, robot.now, label(kind, "kind"), place, pack_data(data or {})))


BehaviourFactory = Callable[[RobotView], Behaviour]
