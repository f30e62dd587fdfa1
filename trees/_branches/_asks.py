"""What a robot's own branches ask of it, and how far it has got with that."""

import math
from dataclasses import dataclass, field

from msgspec import Struct

from multicap_bt.planners._arrays import Point
from multicap_bt.trees._jobs import Memo
from multicap_bt.trees._radio._messages import Note

CallKey = tuple[int | None, int]  # the coordinator's boot, and its number for the call


class Wish(Struct, frozen=True, omit_defaults=True):
    """To go to a place, to face one way, or to turn by an angle. It is in the tiling's frame."""

    place: Point | None = None
    yaw: float | None = None
    angle: float | None = None


class Asks(Struct, omit_defaults=True):
    """In one tick. It is all that they do to the robot, so a replay can do without their code."""

    wish: Wish | None = None
    waits: bool = False
    tool: bool = False
    notes: list[Note] = []
    answer: str | None = None  # to the call that it has arrived on: why it failed, or nothing


@dataclass
class Headway:
    """Towards one goal. It can be made only so often."""

    seen: set[int] = field(default_factory=set)
    nearest: float = math.inf  # since the last new cell

    def note(self, cell: int, left: float) -> bool:
        if is_made := cell not in self.seen or left < self.nearest:
            self.seen.add(cell)
            self.nearest = left
        return is_made


@dataclass
class Trip:
    wish: Wish
    says: str = "setting off"
    outcome: str | None = None  # why it failed, or nothing
    headway: Headway = field(default_factory=Headway)
    idle_for: float = 0.0  # s without headway
    barred_for: float = 0.0  # s with no way
    path: Memo[list[int] | None] = field(default_factory=Memo)
    last_stretch: Memo[list[Point] | None] = field(default_factory=Memo)
    spent: set[int] = field(default_factory=set)  # cells beside the place from which it cannot be reached
    end: Point | None = None  # of the last stretch
    is_there: bool = False
    missed_by: float = 0.0  # m from the place when it got there
    displaced: int = 0  # times since then
    turning: tuple[float, float] | None = None  # the yaw on the last tick, and the angle left
    turns: int = 0  # that it has begun
    halted_at: float = -math.inf  # it is to follow its path no further


@dataclass
class Branches:
    are_ticking: bool = False
    busy_since: float | None = None
    is_long: bool = False
    trip: Trip | None = None
    headway: int = 0
    tried: dict[int, Headway] = field(default_factory=dict)  # by the goal's cell, since it last covered floor
    covered_then: int = 0
    arrived: CallKey | None = None
    answered: tuple[CallKey, str] | None = None
    notes: list[Note] = field(
        default_factory=list
    )  # all of them, as a coordinator may lose its journal's end
