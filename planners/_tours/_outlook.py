"""What a planner is shown, and what it answers. A cell is row * columns + column, from the bottom left."""

from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Protocol

from multicap_bt.planners._mapping._tiling import OBSTACLE, UNKNOWN, Tiling
from multicap_bt.planners._paths._joins import shortest_path


@dataclass(frozen=True)
class RobotOutlook:
    cell: int  # where the path that it is sure to drive ends
    came_from: int | None  # the cell before that one
    start: int  # where it began the mission
    speed: float  # cells a second
    work: tuple[int, ...]  # the open cells of its last answer; with none, it is waiting for one
    _delay: float = 0.0  # steps until it is at `cell`
    _turn: float = 0.0  # steps that a right-angle turn costs it


@dataclass(frozen=True, eq=False)
class Outlook:
    """The team's map at one moment. It is made by the coordinator, not by the user."""

    time: float  # s since the mission began
    robots: Mapping[str, RobotOutlook]  # those that can work now
    _tiling: Tiling
    _promised: Set[int] = frozenset()  # cells on paths that robots are sure to drive
    _exchanges: Sequence[tuple[str, str]] = ()  # robots that met and swapped their work since the last plan

    @property
    def rows(self) -> int:
        return self._tiling.rows

    @property
    def columns(self) -> int:
        return self._tiling.cols

    def is_open(self, cell: int) -> bool:
        """Whether it is uncovered or unknown, and on no robot's path."""
        return self._tiling.is_open(cell) and cell not in self._promised

    def is_known(self, cell: int) -> bool:
        return self._tiling.symbols.item(cell) != UNKNOWN

    def is_obstacle(self, cell: int) -> bool:
        return self._tiling.symbols.item(cell) == OBSTACLE

    def neighbours(self, cell: int) -> list[int]:
        """Those that nothing is known to part from it, in the order left, up, down, right."""
        return self._tiling.neighbours(cell)

    def path(self, start: int, goals: Collection[int]) -> list[int] | None:
        """The cells from `start` to the nearest goal, or None if there is no way."""
        if not all(0 <= cell < len(self._tiling.symbols) for cell in (start, *goals)):
            raise IndexError("a cell lies off the map")
        return shortest_path(self._tiling, start, goals)


class Planner(Protocol):
    def plan(self, outlook: Outlook) -> Mapping[str, Sequence[int] | Set[int]]:
        """New work for any of the robots: a list of cells to visit in order, or a set to cover freely.

        It is called when a robot has run out of work, and about twice a second otherwise.
        """
