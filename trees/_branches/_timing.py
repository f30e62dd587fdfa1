"""When a branch runs, and for how long, on its station's own clock. These serve in both trees."""

import math
from collections.abc import Iterator

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.decorators import Decorator

from multicap_bt.trees._branches._values import Number, checked, current, finite, shown
from multicap_bt.trees._branches._view import StationView
from multicap_bt.trees._nodes import FAILURE, INVALID, RUNNING, SUCCESS
from multicap_bt.trees._robot._view import RobotView

_ROUNDING = 1e-6  # s
_MEASURES = {"seconds": ("elapsed", "s"), "metres": ("distance_driven", "m"), "area": ("covered_area", "m²")}


class Wait(Behaviour):
    """Run for so many seconds, and then succeed. A robot brakes and stands meanwhile."""

    def __init__(self, robot: StationView, seconds: Number, *, name: str = "") -> None:
        self._view, self._seconds, self._until = robot, checked(seconds, "seconds", 0.0, math.inf), 0.0
        super().__init__(name or f"Wait {shown(self._seconds)} s")

    def initialise(self) -> None:
        self._until = self._view.time + current(self._seconds)

    def update(self) -> Status:
        if (left := self._until - self._view.time) < _ROUNDING:
            self.feedback_message = "done"
            return SUCCESS
        if isinstance(self._view, RobotView):
            self._view._robot.asks.waits = True
        self.feedback_message = f"{left:.0f} s to go"
        return RUNNING


class TimeLimit(Decorator):
    """Pass on its child's status, but stop it and fail if it runs for longer than this."""

    def __init__(self, robot: StationView, child: Behaviour, seconds: Number, *, name: str = "") -> None:
        self._view, self._seconds, self._until = robot, checked(seconds, "seconds", 0.0), 0.0
        super().__init__(name or f"At most {shown(self._seconds)} s", child)

    def initialise(self) -> None:
        self._until, self.feedback_message = self._view.time + current(self._seconds), ""

    def update(self) -> Status:
        if self.decorated.status is not RUNNING or self._view.time < self._until - _ROUNDING:
            return self.decorated.status
        self.feedback_message = "out of time"
        return FAILURE


class Gate(Decorator):
    """It is running while its child is. At all other times it fails, so that the work goes on."""

    def tick(self) -> Iterator[Behaviour]:
        self.feedback_message = self._why_shut()
        if not self.feedback_message:
            yield from super().tick()
            return
        if self.decorated.status is not INVALID:
            self.decorated.stop(INVALID)
        self.status = FAILURE
        yield self

    def update(self) -> Status:
        if self.decorated.status is RUNNING:
            return RUNNING
        self._ended(self.decorated.status is SUCCESS)
        return FAILURE

    def _why_shut(self) -> str:
        raise NotImplementedError

    def _ended(self, has_succeeded: bool) -> None:
        raise NotImplementedError


class Once(Gate):
    """Run its child until that has succeeded, or has run and failed."""

    def __init__(self, child: Behaviour, *, name: str = "Once") -> None:
        super().__init__(name, child)
        self._over = ""

    def _why_shut(self) -> str:
        return self._over

    def _ended(self, has_succeeded: bool) -> None:
        self._over = "it is done" if has_succeeded else "it failed" if self.status is RUNNING else ""


class Every(Gate):
    """Run its child after so many `seconds`, `metres` driven or square metres of `area` covered.

    The count starts again when the child succeeds. One that ran and failed is tried after `limits.retry`.
    """

    def __init__(
        self,
        robot: StationView,
        child: Behaviour,
        *,
        seconds: float | None = None,
        metres: float | None = None,
        area: float | None = None,
        name: str = "",
    ) -> None:
        given = [pair for pair in zip(_MEASURES, (seconds, metres, area), strict=True) if pair[1] is not None]
        if len(given) != 1:
            raise ValueError("give one of seconds, metres and area")
        (key, step), self._view = given[0], robot
        self._step, (self._measure, self._unit) = finite(step, key, 0.0), _MEASURES[key]
        if not hasattr(type(robot), self._measure):
            raise ValueError(f"{key} is for a robot's tree; give seconds")
        super().__init__(name or f"Every {self._step:g} {self._unit}", child)
        self._from, self._rests_until = 0.0, -math.inf

    def _why_shut(self) -> str:
        if self._view.time < self._rests_until:
            return "it failed, and will try again"
        left = self._from + self._step - getattr(self._view, self._measure)
        return f"due in {math.ceil(left)} {self._unit}" if left > _ROUNDING else ""

    def _ended(self, has_succeeded: bool) -> None:
        if has_succeeded:
            self._from = getattr(self._view, self._measure)
        elif self.status is RUNNING:
            self._rests_until = self._view.time + self._view._limits.retry
