"""What varies in the pipeline. `_assembly` chooses each part once, and no leaf asks which it has."""

from collections.abc import Callable, Iterable, Set
from typing import NamedTuple, Protocol

from multicap_bt.planners._arrays import Bools, Bytes, Ints, Point
from multicap_bt.planners._coverage._patches import LeftBehind
from multicap_bt.planners._coverage._zones import Box
from multicap_bt.planners._traffic._ground import Strip
from multicap_bt.planners._traffic._roads import Roads
from multicap_bt.trees._nodes import Result
from multicap_bt.trees._radio._feeds import Feed
from multicap_bt.trees._radio._messages import Lease


class Allocator(Protocol):
    """Who works where next? What its methods return is feedback."""

    @property
    def is_solving(self) -> bool: ...

    def reshape(self) -> str:
        """Turn, join or split subareas."""

    def review(self, name: str, anchor: int) -> None:
        """Follow a robot's lease through the map's changes."""

    def share_out(self) -> str: ...

    def adopt(self, name: str, lease: Lease) -> None:
        """Let a robot go on with a lease that another gave it, if that fits."""

    def note_exchange(self, names: tuple[str, str]) -> None:
        """These robots could not pass each other, and now hold each other's leases."""


class Pattern(Protocol):
    """How is this subarea covered? One is made for each lease. It succeeds when the lease is done with."""

    def takes_over(self) -> bool:
        """Whether the robot's path has come near enough."""

    def cover_exploring(self) -> Result: ...

    def cover_explored(self) -> Result: ...


class Navigator(Protocol):
    """How do I get there? Traffic control's half of it is `Roads`."""

    lead: float  # s of path that must be known beyond what the radio's delay and the brakes need
    leg_cells: int  # from the robot, within which its next leg ends

    def travel(
        self, lease: int, goal: object, find_path: Callable[[], list[int] | None], ends: object = None
    ) -> None:
        """Ask for ground along a path over the tiling. `ends` changes when the path may end elsewhere."""

    def pull_in(self, goal: int) -> bool:
        """If that is the cell of the robot's home, ask for the last stretch. Says whether it is on it."""

    def note_snag(self) -> None:
        """The robot cannot go on along its released path."""

    def start_afresh(self) -> None: ...


class CoverageLayer(Protocol):
    """What is done, and what is left? Pixels are flat ids. A robot's half of it is `Claims`."""

    whole: str  # for the operator: what a complete mission has covered
    scraps: float  # the share of the cells covered that a complete mission may have given up
    marks: Bytes | None  # what became of each pixel, if pixels are what counts

    def covered_in_passing(self, cells: Iterable[int]) -> Iterable[int]:
        """Of cells whose waypoints are on a path."""

    def open_feed(self) -> Feed | None:
        """Of the marks, to a robot that knows none."""

    def sweep(self, pixels: Ints) -> tuple[Ints, Ints]:
        """Take in what a robot swept. Returns the new pixels, and the cells that they complete."""

    def done_in(self, box: Box) -> Bools:
        """The pixels that are covered."""

    def cells_beside_zone(self, reach: Bools) -> list[int]:
        """Those within reach that are not wanted, but from which a tool may get to a part of the zone."""

    def sure_fraction(self, pose_error: float) -> float | None: ...

    def patch_search(self, starts: Iterable[int]) -> Callable[[], LeftBehind] | None:
        """The job that finds what robots were kept from in cells that count as covered, if any may be."""

    def doubtful(self) -> Set[int]:
        """Pixels of obstacles that deserve a look with no such search."""

    def in_the_way(self, found: Set[int]) -> Set[int]:
        """Pixels of what may be worth waiting for, given those that the last search found."""

    def may_be_people(self, pixels: list[int]) -> list[int]: ...


class Claims(Protocol):
    """What one robot has covered, and what it knows of its teammates'."""

    top_speed: float  # at which it misses nothing that it passes
    swept: int  # pixels that it was the first over, as far as it knew

    @property
    def area(self) -> float:
        """In square metres."""

    @property
    def marks(self) -> Bytes | None: ...

    @property
    def feed(self) -> Feed | None: ...

    def claim(self, cells: list[int]) -> str:
        """The running tool has passed these waypoints since the last tick. Returns feedback."""

    def lift(self, cells: list[int]) -> None:
        """The tool has covered nothing since the last tick, in which the robot passed these waypoints."""

    @property
    def has_promised(self) -> bool:
        """Whether the team counts on it to cover something along its released path."""

    def is_tool_wanted_at(self, place: Point, is_running: bool) -> bool: ...

    def start_pass(self) -> None:
        """Forget what is covered."""

    def promised(self) -> Iterable[int]:
        """The cells that released paths will cover."""

    def keep_out(self, place: Strip) -> None: ...

    def retell(self) -> None:
        """Start the feed again, for a new coordinator."""


class RobotParts(NamedTuple):
    claims: Claims
    navigator: Navigator
    make_pattern: Callable[[], Pattern]


class FleetParts(NamedTuple):
    roads: Roads
    coverage: CoverageLayer
    allocator: Allocator
