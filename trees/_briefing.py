"""All that robots and the coordinator are told before a mission. It holds nothing of the true world."""

from dataclasses import dataclass, field

from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Bools, Layout

TICK = 0.1  # s
COORDINATOR = "coordinator"  # its radio address, which no robot may take
PLANNERS = ("multicap",)
DEFAULT_SUBAREA_CELLS = 2


@dataclass(frozen=True)
class Member:
    name: str
    body: Body
    start: tuple[float, float, float]  # x, y, yaw in the map frame


@dataclass(frozen=True)
class Limits:
    """Time limits, in seconds."""

    silent: float = 3.0  # without an answer for this long, the link counts as lost
    release: float = 10.0  # a robot stands still this long after its last report that was answered
    stall: float = 180.0  # with work left and no robot getting anywhere, the mission ends incomplete
    mission: float | None = None  # the mission ends incomplete at this time


@dataclass(frozen=True, eq=False)
class Briefing:
    mission_id: str
    layout: Layout
    forbidden: Bools  # fine pixels that touch a keep-out zone or lie partly beyond the boundary
    team: tuple[Member, ...]
    planner: str = "multicap"
    subarea_cells: int = DEFAULT_SUBAREA_CELLS
    limits: Limits = field(default_factory=Limits)

    def member(self, name: str) -> Member:
        return next(member for member in self.team if member.name == name)
