"""All that robots and the coordinator are told before a mission. It holds nothing of the true world."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

from multicap_bt.planners._arrays import Bools, Point
from multicap_bt.planners._body import Body
from multicap_bt.planners._coverage._zones import NamedZone
from multicap_bt.planners._layout import Layout, wrap
from multicap_bt.planners._mapping._occupancy import LogOdds
from multicap_bt.planners._patterns._settings import StrokeSettings
from multicap_bt.planners._tours._outlook import Planner

TICK = 0.1  # s
COORDINATOR = "coordinator"  # its radio address, which no robot may take
OPERATOR = "@operator"  # no robot's name can start with @
DEFAULT_PLANNER = "balanced"
DEFAULT_SUBAREA_CELLS = 6
MOST_SUBAREA_CELLS = 64
LANES_IN_SUBAREA = 12  # by default, on a floor

Recheck = Literal["appeared", "sealed", "all"]
Verb = Literal["pause", "resume", "abort", "stop", "release", "retire", "dock", "add", "keep_out", "reopen"]


@dataclass(frozen=True)
class Member:
    name: str
    body: Body
    start: tuple[float, float, float]  # x, y, yaw in the map frame
    dock: tuple[float, float] | None = None  # x, y in the map frame
    standby: bool = False  # it stands at its start until the operator adds it

    def home(self, layout: Layout) -> Point:
        """Its dock, or else its start, in the tiling's frame."""
        x, y, _ = layout.frame.local_pose(*(self.dock or self.start[:2]), 0.0)
        return round(x, 4), round(y, 4)


@dataclass(frozen=True)
class Limits:
    """Time limits, in seconds."""

    silent: float = 3.0  # without an answer for this long, the link counts as lost
    release: float = 10.0  # a robot stands still this long after its last report that was answered
    join: float = 30.0  # a new mission starts without the robots that have not joined by then
    hand_back: float = 12.0  # a robot held this long gives back its work and its ground
    retry: float = 20.0  # between tries at a stuck drive, a failed behaviour or blocked floor
    wait: float = 120.0  # for a silent robot or an obstacle, before giving up on what it blocks
    stall: float = 180.0  # with work left and no robot getting anywhere, the mission ends incomplete
    mission: float | None = None  # the mission ends incomplete at this time
    alone: float = 0.0  # a robot may work on this long unheard, when no operator's stop can reach it


@dataclass(frozen=True, eq=False)
class Briefing:
    mission_id: str
    layout: Layout
    forbidden: Bools  # fine pixels that touch a keep-out zone or lie partly beyond the boundary
    team: tuple[Member, ...]
    planner: str = DEFAULT_PLANNER
    subarea_cells: int = DEFAULT_SUBAREA_CELLS
    limits: Limits = field(default_factory=Limits)
    return_home: bool = False
    # Which obstacles are looked at again before the end: those seen to appear; also those with unknown
    # floor behind them, such as a door that was shut; or every one.
    recheck: Recheck = "sealed"
    sweep: StrokeSettings | None = (
        None  # None covers cells, each by passing within a quarter cell of its centre
    )
    zone: Bools | None = None  # the fine pixels to cover; None is all. Robots drive through the rest
    prior: LogOdds | None = None  # fine pixels: STALE where a prior map is free, MOST_OCCUPIED, or UNSEEN
    own_planner: Callable[[], Planner] | None = None  # a user's, which `planner` then merely names
    zones: tuple[NamedZone, ...] = ()  # which make up `zone`
    passes: int = 1

    @property
    def is_floor(self) -> bool:
        """Whether robots sweep square metres along free-form paths. `grid` motion can only cover cells."""
        return self.sweep is not None and all(member.body.motion != "grid" for member in self.team)

    @property
    def lane_direction(self) -> float | None:
        """In the tiling's frame, if the mission sets it."""
        chosen = self.sweep.lane_direction if self.sweep else None
        return None if chosen is None else wrap(chosen - self.layout.frame.yaw)

    def way_back(self, member: Member) -> float:
        """The seconds that a robot is allowed for finding the radio again, once it has turned back."""
        round_the_area = 2 * (self.layout.rows + self.layout.cols) * self.layout.cell_size
        return min(2 * self.limits.alone, round_the_area / member.body.max_speed) + self.limits.wait

    def for_a_deputy(self) -> "Briefing":
        """A robot that is alone plans by the default planner, since others may count on the whole team."""
        team, limits = tuple(replace(m, standby=False) for m in self.team), replace(self.limits, alone=0.0)
        return replace(self, team=team, limits=limits, planner=DEFAULT_PLANNER, own_planner=None)

    def member(self, name: str) -> Member:
        return next(member for member in self.team if member.name == name)
