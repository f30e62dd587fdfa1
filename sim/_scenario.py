"""What goes into a rehearsal, and what comes out."""

from dataclasses import dataclass
from typing import Literal

from multicap_bt.planners._layout import Bools, Floats, Frame, Ints
from multicap_bt.trees._briefing import Briefing

Outcome = Literal["complete", "incomplete", "aborted"]


@dataclass(frozen=True, eq=False)
class World:
    """The truth. Everything beyond its edge is solid."""

    free: Bools  # [row, column], bottom row first
    resolution: float
    frame: Frame
    by_cell: bool  # a .map: each pixel is one cell, covered by passing near its centre


@dataclass(frozen=True, eq=False)
class Scenario:
    world: World
    briefing: Briefing
    seed: int = 0


@dataclass(frozen=True)
class Progress:
    """What the coordinator knows so far."""

    time: float
    covered_cells: int
    open_cells: int  # uncovered or unknown, and not known to be out of reach


@dataclass(frozen=True)
class Contact:
    """The first moment of one touch."""

    time: float
    robot: str
    other: str | None  # a teammate's name; None for a wall


@dataclass(frozen=True, eq=False)
class Record:
    outcome: Outcome
    reason: str  # one sentence for the operator
    times: Floats  # [sample]
    poses: Floats  # [sample, robot in team order, (x, y, yaw)]: the truth, in the map frame
    contacts: tuple[Contact, ...]
    subareas: Ints  # [row, column] of the tiling: the final subarea's id, or -1 for none within reach
    claimed: Bools  # [row, column] of the tiling: cells that the coordinator holds to be covered
    left: dict[str, Bools]  # reason -> cells of the tiling that the coordinator knows it left
