"""The tags that a tree file may use besides the standard trees' leaves, and what makes each."""

from py_trees import behaviours, common, composites, decorators
from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard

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
from multicap_bt.trees._branches._values import finite
from multicap_bt.trees._branches._view import StationView
from multicap_bt.trees._editing._blueprint import FIRST_OF, IN_ORDER, Maker, TreeKind
from multicap_bt.trees._nodes import SUCCESS, selector, sequence


def _parallel(
    _: StationView, children: list[Behaviour], success_count: int = -1, failure_count: int = 1
) -> Behaviour:
    if success_count not in (-1, len(children)) or failure_count != 1:
        raise ValueError("it can only wait for all its children; give success_count -1 and failure_count 1")
    return composites.Parallel("Parallel", common.ParallelPolicy.SuccessOnAll(), children)


def _repeat(_: StationView, child: Behaviour, num_cycles: int) -> Behaviour:
    return decorators.Repeat("Repeat", child, num_cycles)


def _retry(_: StationView, child: Behaviour, num_attempts: int) -> Behaviour:
    return decorators.Retry("Retry", child, num_attempts if num_attempts >= 0 else 2**62)


def _timeout(view: StationView, child: Behaviour, msec: float) -> Behaviour:
    return TimeLimit(view, child, finite(msec, "msec", 0.0) / 1000)


def _sleep(view: StationView, msec: float) -> Behaviour:
    return Wait(view, finite(msec, "msec", 0.0) / 1000)


def _once(_: StationView, child: Behaviour) -> Behaviour:
    return Once(child)


class _SetBlackboard(Behaviour):
    def __init__(self, view: StationView, value: str, output_key: str) -> None:
        super().__init__(f"Set {output_key}")
        self._view, self._value, self._key = view, value, output_key

    def update(self) -> common.Status:
        Blackboard.storage[f"{self._view.namespace}/{self._key}"] = self._value
        return SUCCESS


# BehaviorTree.CPP's own, which need no model.
BUILT_IN: dict[str, Maker] = {
    IN_ORDER: lambda _, children: sequence("Sequence", *children),
    FIRST_OF: lambda _, children: selector("Fallback", *children),
    "Sequence": lambda _, children: composites.Sequence("Sequence", True, children),
    "Fallback": lambda _, children: composites.Selector("Fallback", True, children),
    "Parallel": _parallel,
    "Inverter": lambda _, child: decorators.Inverter("Inverter", child),
    "ForceSuccess": lambda _, child: decorators.FailureIsSuccess("Force success", child),
    "ForceFailure": lambda _, child: decorators.SuccessIsFailure("Force failure", child),
    "KeepRunningUntilFailure": lambda _, child: decorators.SuccessIsRunning("Keep running", child),
    "Repeat": _repeat,
    "RetryUntilSuccessful": _retry,
    "Timeout": _timeout,
    "Sleep": _sleep,
    "AlwaysSuccess": lambda _: behaviours.Success("Always succeed"),
    "AlwaysFailure": lambda _: behaviours.Failure("Always fail"),
    "SetBlackboard": _SetBlackboard,
}
MOVING = GoTo, Turn, WhenSent  # which work only under Your branches
_ANYWHERE = Wait, TimeLimit, Every, IsAfter
_MAKERS: dict[TreeKind, tuple[Maker, ...]] = {
    "robot": (*MOVING, RunTool, NoteFinding, IsNear, HasDriven, IsBatteryBelow, *_ANYWHERE),
    "coordinator": (Send, GiveCommand, EndMission, HasFinding, IsCovered, *_ANYWHERE),
}
VOCABULARY = {
    kind: {make.__name__: make for make in makers} | {"Once": _once} for kind, makers in _MAKERS.items()
}
