"""The keys of faults, commands and noise: which each takes, and how each is written down again."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

from pydantic import Field

from multicap_bt._mission._values import (
    Corners,
    Fraction,
    Length,
    PlaceValue,
    PoseValue,
    Rate,
    Seconds,
    Section,
    Size,
    one_of,
)
from multicap_bt.sim._script import Fault, Kind, ScriptedCommand
from multicap_bt.trees._briefing import TICK, Verb

MAX_ENTRIES = 1_000  # of faults, and of commands
MAX_DELAY = 5.0  # s
MAX_PATH = 100  # points

LidarMode = Literal["silent", "frozen", "invalid"]


@dataclass(frozen=True)
class Takes:
    """The keys that go with one kind of fault or one command, besides `at`."""

    needed: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()

    @property
    def keys(self) -> tuple[str, ...]:
        return (*self.needed, *self.optional)


KINDS: dict[Kind, Takes] = {
    "robot_dead": Takes(("robot",)),
    "radio_loss": Takes((), ("for", "robot")),
    "radio_noise": Takes((), ("for", "robot", "drop", "duplicate", "delay")),
    "coordinator_restart": Takes((), ("for",)),
    "robot_restart": Takes(("robot",), ("for",)),
    "lidar_loss": Takes(("robot",), ("for", "mode")),
    "imu_loss": Takes(("robot",), ("for",)),
    "pose_jump": Takes(("robot",), ("for", "offset")),
    "drive_stuck": Takes(("robot",), ("for",)),
    "battery_low": Takes(("robot",), ("for", "level")),
    "emergency_stop": Takes((), ("for", "robot")),
    "obstacle": Takes(("position",), ("for", "radius", "path", "speed")),
    "door": Takes(("position",), ("for", "size")),
    "behaviour_error": Takes(("robot",), ("for",)),
    "planner_error": Takes((), ("for", "robot")),
    "disk_full": Takes((), ("for",)),
    "low_obstacle": Takes(("position",), ("for", "radius")),
    "drop": Takes(("position",), ("for", "size")),
}
VERBS: dict[Verb, Takes] = {
    "pause": Takes(),
    "resume": Takes(),
    "abort": Takes(),
    "stop": Takes((), ("robot",)),
    "release": Takes((), ("robot",)),
    "retire": Takes(("robot",)),
    "dock": Takes((), ("robot",)),
    "add": Takes(("robot",)),
    "keep_out": Takes(("zone",)),
    "reopen": Takes(("zone",)),
}


class FaultEntry(Section):
    """Fault's fields. None leaves the choice to the kind's default."""

    kind: Annotated[Kind, one_of("a kind of fault", get_args(Kind))]
    at: Seconds = 0.0
    # A shorter fault could begin and end between two ticks.
    duration: Annotated[float, Field(ge=TICK, le=1e9)] | None = Field(default=None, alias="for")
    robot: str | None = None
    drop: Fraction | None = None
    duplicate: Fraction | None = None
    delay: Annotated[float, Field(ge=0, le=MAX_DELAY)] | None = None
    mode: Annotated[LidarMode, one_of("a way for a LiDAR to fail", get_args(LidarMode))] | None = None
    offset: PoseValue | None = None
    level: Fraction | None = None
    position: PlaceValue | None = None
    radius: Length | None = None
    path: Annotated[list[PlaceValue], Field(max_length=MAX_PATH)] | None = None
    speed: Rate | None = None
    size: Size | None = None


class CommandEntry(Section):
    command: Annotated[Verb, one_of("a command", get_args(Verb))]
    at: Seconds = 0.0
    robot: str | None = None
    zone: Corners | None = None


class NoiseKeys(Section):
    range: Annotated[float, Field(ge=0, le=10)] = 0.0
    pose: Annotated[float, Field(ge=0, le=10)] = 0.0
    yaw: Annotated[float, Field(ge=0, le=1)] = 0.0


def fault_entry(fault: Fault) -> dict[str, Any]:
    """Plain data that spells out every key of the fault's kind."""
    entry: dict[str, Any] = {"at": fault.at, "for": fault.duration, "kind": fault.kind}
    entry |= {key: getattr(fault, key) for key in KINDS[fault.kind].keys if key != "for"}
    if not fault.path:
        entry.pop("speed", None)
    return _plain(entry)


def command_entry(command: ScriptedCommand) -> dict[str, Any]:
    return _plain({"at": command.at, "command": command.verb, "robot": command.robot, "zone": command.zone})


def _plain(entry: dict[str, Any]) -> dict[str, Any]:
    def listed(value: Any) -> Any:
        return [listed(part) for part in value] if isinstance(value, tuple) else value

    return {key: listed(value) for key, value in entry.items() if value not in (None, ())}
