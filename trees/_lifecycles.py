"""The mission's lifecycle, and the coordinator's view of each robot's."""

from typing import Literal, get_args

from transitions import Machine

Phase = Literal["ready", "running", "paused", "stopped", "complete", "incomplete", "aborted"]
Standing = Literal["joining", "active", "silent", "away", "lost", "charging", "retired"]

ENDED = ("complete", "incomplete", "aborted")
_UNDER_WAY = ["ready", "running", "paused", "stopped"]


def mission_lifecycle() -> Machine:
    return Machine(
        states=list(get_args(Phase)),
        initial="ready",
        auto_transitions=False,
        transitions=[
            ["start", "ready", "running"],
            ["pause", "running", "paused"],
            ["resume", "paused", "running"],
            ["stop", ["running", "paused"], "stopped"],
            ["release", "stopped", "running"],
            ["finish", "running", "complete"],
            ["conclude", _UNDER_WAY, "complete"],
            ["give_up", _UNDER_WAY, "incomplete"],
            ["abort", _UNDER_WAY, "aborted"],
        ],
    )


def robot_lifecycle() -> Machine:
    return Machine(
        states=list(get_args(Standing)),
        initial="joining",
        auto_transitions=False,
        transitions=[
            ["hear", ["joining", "silent", "away", "lost"], "active"],
            ["miss", ["joining", "active", "charging"], "silent"],
            ["leave", ["joining", "active", "silent", "lost", "charging"], "away"],
            ["lose", ["joining", "silent", "away"], "lost"],
            ["charge", "active", "charging"],
            ["charged", "charging", "active"],
            ["retire", ["joining", "active", "silent", "away", "lost", "charging"], "retired"],
            ["enlist", "retired", "joining"],
        ],
    )
