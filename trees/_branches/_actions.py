"""What a robot's own branch can have it do. Each only asks: the rest of the tree carries it out."""

import math
from collections.abc import Callable, Mapping

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.decorators import Decorator

from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.planners._layout import wrap
from multicap_bt.trees._branches._asks import Trip, Wish
from multicap_bt.trees._branches._timing import Gate
from multicap_bt.trees._branches._values import Number, checked, current, finite, label, shown
from multicap_bt.trees._findings import pack_data
from multicap_bt.trees._nodes import FAILURE, RUNNING, SUCCESS, Result
from multicap_bt.trees._radio._messages import MAX_DETAIL
from multicap_bt.trees._robot._view import RobotView

_MOST_TURNS = 100
_STILL_FACING = 0.15  # rad


class Movement(Behaviour):
    def __init__(self, robot: RobotView, name: str) -> None:
        super().__init__(name)
        self._view, self._wish = robot, Wish()
        self._old_trip: Trip | None = None
        self._failed: tuple[Wish, str, float] | None = None

    def initialise(self) -> None:
        trip = self._view._robot.branches.trip
        self._wish, self._old_trip = self._make_wish(), trip if trip and trip.outcome is not None else None

    def update(self) -> Status:
        status, self.feedback_message = self._ask()
        return status

    def _make_wish(self) -> Wish:
        raise NotImplementedError

    def _ask(self) -> Result:
        robot, trip = self._view._robot, self._view._robot.branches.trip
        trip = trip if trip and trip is not self._old_trip and trip.wish == self._wish else None
        if trip and trip.outcome:
            self._failed = self._wish, trip.outcome, robot.now + robot.limits.retry
        if self._failed and self._failed[0] == self._wish and robot.now < self._failed[2]:
            return FAILURE, self._failed[1]  # at once, so that a selector can keep to its next choice
        if trip and trip.outcome is not None:
            return SUCCESS, trip.says
        if not robot.branches.are_ticking:
            return FAILURE, "only a node under Your branches can move the robot"
        if robot.asks.wish:
            return FAILURE, "another behaviour is moving the robot"
        if robot.errands.duty == "parked":
            return FAILURE, "the robot has left service"
        robot.asks.wish = self._wish
        return (
            RUNNING,
            "its battery comes first" if robot.errands.is_low else trip.says if trip else "setting off",
        )


class GoTo(Movement):
    """Drive to a place in the map frame with the tool off, and then face `yaw` if it is given.

    It succeeds once the robot stands over the place, or with `grid` motion at the centre of its cell.
    If there is no way, it fails, with the reason as its feedback.
    """

    def __init__(
        self, robot: RobotView, x: Number, y: Number, yaw: Number | None = None, *, name: str = ""
    ) -> None:
        self.x, self.y = checked(x, "x"), checked(y, "y")
        self.yaw = None if yaw is None else checked(yaw, "yaw")
        super().__init__(robot, name or f"Go to ({shown(self.x)}, {shown(self.y)})")
        self._arrived: tuple[Wish, LocalPose] | None = None

    def _make_wish(self) -> Wish:
        x, y, yaw = (finite(current(value or 0.0), "a place") for value in (self.x, self.y, self.yaw))
        x, y, yaw = self._view._robot.layout.frame.local_pose(x, y, yaw)
        return Wish((x, y), None if self.yaw is None else yaw)

    def _ask(self) -> Result:
        robot, (wish, there) = self._view._robot, self._arrived or (None, (0.0, 0.0, 0.0))
        is_facing = self.yaw is None or abs(wrap(robot.pose[2] - there[2])) < _STILL_FACING
        if wish == self._wish and is_facing and math.dist(robot.pose[:2], there[:2]) < robot.body.radius / 2:
            return SUCCESS, "arrived"  # so that a sequence with no memory gets past it
        status, says = super()._ask()
        self._arrived = (self._wish, robot.pose) if status is SUCCESS else None
        return status, says


class Turn(Movement):
    """Stop, and turn by an angle in radians, to the left if it is positive. A car shunts."""

    def __init__(self, robot: RobotView, angle: Number, *, name: str = "") -> None:
        self._angle = checked(angle, "angle", -_MOST_TURNS * math.tau, _MOST_TURNS * math.tau)
        super().__init__(robot, name or f"Turn by {shown(self._angle)} rad")

    def _make_wish(self) -> Wish:
        return Wish(angle=current(self._angle))


class NoteFinding(Behaviour):
    """Send the coordinator a finding at the robot's place, and succeed."""

    def __init__(
        self,
        robot: RobotView,
        kind: str,
        data: Mapping[str, object] | Callable[[], Mapping[str, object]] | None = None,
        *,
        name: str = "",
    ) -> None:
        super().__init__(name or f"Note {label(kind, 'kind')}")
        self._view, self._kind, self._data = robot, label(kind, "kind"), data
        if data and not callable(data):
            pack_data(data)

    def update(self) -> Status:
        self._view.note(self._kind, self._data() if callable(self._data) else self._data)
        return SUCCESS


class RunTool(Decorator):
    """Keep the tool on while its child is running, whether the robot stands or drives."""

    def __init__(self, robot: RobotView, child: Behaviour, *, name: str = "Run the tool") -> None:
        super().__init__(name, child)
        self._view = robot

    def update(self) -> Status:
        self._view._robot.asks.tool |= self.decorated.status is RUNNING
        return self.decorated.status


class WhenSent(Gate):
    """Run its child once the coordinator's `Send` has brought the robot to a place for this task."""

    def __init__(self, robot: RobotView, task: str, child: Behaviour, *, name: str = "") -> None:
        super().__init__(name or f"When sent to {label(task, 'task')}", child)
        self._view, self._task = robot, task

    def _why_shut(self) -> str:
        robot = self._view._robot
        call = robot.link.orders and robot.link.orders.call
        if not call or not robot.call or call.task != self._task:
            return "it has not been sent"
        return "" if robot.branches.arrived == robot.call else "it is on its way"

    def _ended(self, has_succeeded: bool) -> None:
        tip = self.decorated.tip() or self.decorated
        reason = f"{tip.name} failed: {tip.feedback_message}".rstrip(": ")[:MAX_DETAIL]
        self._view._robot.asks.answer = "" if has_succeeded else reason.encode(errors="replace").decode()
