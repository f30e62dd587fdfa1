"""The questions that a user's branch can ask. Each succeeds or fails at once, and changes nothing."""

import math

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from multicap_bt.trees._branches._values import Number, checked, current, finite, label, shown
from multicap_bt.trees._branches._view import StationView
from multicap_bt.trees._coordinator._view import FleetView
from multicap_bt.trees._nodes import FAILURE, SUCCESS, Answer
from multicap_bt.trees._robot._view import RobotView


class Question(Behaviour):
    def update(self) -> Status:
        holds, self.feedback_message = self._answer()
        return SUCCESS if holds else FAILURE

    def _answer(self) -> Answer:
        raise NotImplementedError


class IsAfter(Question):
    """Whether `elapsed` has reached so many seconds."""

    def __init__(self, robot: StationView, seconds: float, *, name: str = "") -> None:
        self._view, self._seconds = robot, finite(seconds, "seconds", 0.0)
        super().__init__(name or f"After {self._seconds:g} s?")

    def _answer(self) -> Answer:
        return self._view.elapsed >= self._seconds - 1e-6, f"{self._view.elapsed:.0f} s have passed"


class IsNear(Question):
    """Whether the robot's centre is within so many metres of a place in the map frame."""

    def __init__(self, robot: RobotView, x: Number, y: Number, within: float, *, name: str = "") -> None:
        self._view, self._place = robot, (checked(x, "x"), checked(y, "y"))
        self._within = finite(within, "within", 0.0)
        super().__init__(name or f"Near ({', '.join(map(shown, self._place))})?")

    def _answer(self) -> Answer:
        pose = self._view.pose
        away = math.dist((pose.x, pose.y), [current(value) for value in self._place])
        return away <= self._within, f"{away:.1f} m away"


class HasDriven(Question):
    """Whether the robot has driven so many metres since its program started."""

    def __init__(self, robot: RobotView, metres: float, *, name: str = "") -> None:
        self._view, self._metres = robot, finite(metres, "metres", 0.0)
        super().__init__(name or f"Driven {self._metres:g} m?")

    def _answer(self) -> Answer:
        return self._view.distance_driven >= self._metres, f"{self._view.distance_driven:.0f} m so far"


class IsBatteryBelow(Question):
    """Whether the charge, from 0 to 1, is measured and below a level."""

    def __init__(self, robot: RobotView, level: float, *, name: str = "") -> None:
        self._view, self._level = robot, finite(level, "level", 0.0, 1.0)
        super().__init__(name or f"Battery below {self._level:.0%}?")

    def _answer(self) -> Answer:
        level = self._view.battery
        return (False, "no reading") if level is None else (level < self._level, f"at {level:.0%}")


class HasFinding(Question):
    """Whether the coordinator has a finding of this kind."""

    def __init__(self, fleet: FleetView, kind: str, *, name: str = "") -> None:
        self._view, self._kind = fleet, label(kind, "kind")
        super().__init__(name or f"Found {kind}?")

    def _answer(self) -> Answer:
        count = len(self._view.findings(self._kind))
        return count > 0, f"{count} so far"


class IsCovered(Question):
    """Whether the team has covered all that it can."""

    def __init__(self, fleet: FleetView, *, name: str = "All covered?") -> None:
        super().__init__(name)
        self._view = fleet

    def _answer(self) -> Answer:
        return self._view.is_covered, "nothing is left" if self._view.is_covered else "the team is at work"
