"""What a robot knows of its times alone."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from multicap_bt.planners._arrays import Point
from multicap_bt.trees._branches._asks import Headway
from multicap_bt.trees._jobs import Memo
from multicap_bt.trees._radio._link import MapChanges
from multicap_bt.trees._radio._messages import Report

if TYPE_CHECKING:
    from multicap_bt.trees._alone._deputy import Deputy
    from multicap_bt.trees._alone._pages import Page


@dataclass
class Search:
    """For the radio."""

    places: list[int]  # cells that are still to be tried, the next first
    began: float
    headway_at: float
    headway: Headway = field(default_factory=Headway)
    path: Memo[list[int] | None] = field(default_factory=Memo)
    silent_places: int = 0  # that it has tried
    setbacks: int = 0  # on the way to the next
    aside: int | None = None  # the cell that it gives way in


@dataclass
class Stint:
    """From when a robot misses the coordinator until that has taken back its ground."""

    began_at: Point
    was_low: bool  # so it is on its way to a dock, or to park
    report: Report | None = None  # for the deputy
    is_ending: bool = False
    in_touch_since: float | None = None
    must_return: str = ""  # why it may work no more
    search: Search | None = None
    way_back: float = 0.0  # m
    measured_at: float = -math.inf

    @property
    def has_turned_back(self) -> bool:
        return self.search is not None


@dataclass
class Diary:
    """What goes into the robot's store."""

    is_read: bool = False
    restored: "list[Page]" = field(default_factory=list)  # from before a restart, and not yet passed on
    unwritten: MapChanges = field(default_factory=MapChanges)
    has_pages: bool = False
    written_at: float = -math.inf
    written_for: object = None
    notes: int = 0  # how many findings are in it, or need not be


@dataclass
class Alone:
    deputy: "Deputy | None" = None
    briefed_on: tuple[bytes, int] = (b"", 1)  # the forbidden pixels and the pass that the deputy knows
    stint: Stint | None = None
    answered_at: float = -math.inf  # when it was last in touch
    returned_at: float = -math.inf  # when its last stint ended
    places: dict[int, None] = field(default_factory=dict)  # the cells in which it was, the last at the end
    first_place: int | None = None
    ledger: int | None = None
    diary: Diary = field(default_factory=Diary)

    def turn_back(self, reason: str) -> None:
        """It works no more in this stint."""
        if self.stint and self.deputy and not self.stint.must_return:
            self.stint.must_return = reason
            self.deputy.take_on(np.zeros_like(self.deputy.survey.covered), [])
