"""What the coordinator knows of one robot."""

import math
from collections import deque
from dataclasses import dataclass, field

from transitions import Machine

from multicap_bt.planners._arrays import Bools, Point
from multicap_bt.planners._graph._subareas import Subarea
from multicap_bt.planners._traffic._ground import Strip
from multicap_bt.trees._briefing import Member
from multicap_bt.trees._jobs import Memo
from multicap_bt.trees._lifecycles import robot_lifecycle
from multicap_bt.trees._radio._feeds import Feed
from multicap_bt.trees._radio._messages import Call, Lease, Report, Share


@dataclass
class Assignment:
    lease: Lease
    subarea: Subarea
    tour: list[int]  # the centres that were to follow
    seniority: int  # the id of the first lease on this work, which it keeps when it changes hands
    pinned: int | None = None  # a planner may not replace it while this cell is open
    is_exit_stale: bool = False
    checked_for: object = None
    blocked: set[int] = field(default_factory=set)  # its cells that turned out to be


@dataclass
class Connection:
    """With one boot of one robot."""

    report: Report
    heard_at: float
    pixels: Feed
    cells: Feed
    marks: Feed | None
    taken: object = None  # the last request that was made into a route, and the ground that it followed
    epoch: int | None = None  # of the last ground that it took
    loss: float = 0.0  # the recent share of its reports that came late or never
    hazard: int = 0  # the number of the last one that was noted


@dataclass
class Effort:
    """Of one robot, since it last made progress."""

    seconds: float = 0.0  # of driving for a lease, since that or since it last got nearer
    counted_at: float = -math.inf
    nearest: float = math.inf  # cells from its work
    swept: int = 0  # pixels
    in_vain: float = 0.0  # s of absences from which it turned back with nothing done


@dataclass
class Allotment:
    """What a robot may work on if it loses the radio."""

    share: Share | None  # the newest, until the robot has it
    newest: Bools
    held: Bools  # all that it may believe to be its own
    is_agreed: bool = False  # it has some share, so it will work on
    basis: object = None
    forbidden: bytes | None = None  # what it has been told of that, or is being told


@dataclass
class Absence:
    """Of a robot that works alone. Times are on the working clock."""

    since: float
    heard: float
    reserved_until: float
    lease: list[int]  # the cells that it left with
    has_progressed: bool = False
    has_turned_back: bool = False
    is_overdue: bool = False
    is_kept: bool = False  # whether its share is


@dataclass
class Peer:
    member: Member
    lifecycle: Machine = field(default_factory=robot_lifecycle)
    connection: Connection | None = None
    boot: int | None = None
    assignment: Assignment | None = None
    allotment: Allotment | None = None
    absence: Absence | None = None
    effort: Effort = field(default_factory=Effort)
    pose_error: float = 0.0  # m
    no_work: bool = False
    stopped: bool = False  # by the operator
    is_docked: bool = False  # by the operator, until it is put to work again
    go_to: int | None = None
    turn: int | None = None  # its place in the order in which robots go home
    way_home: Memo[list[int] | None] = field(default_factory=Memo)
    call: Call | None = None
    errand_since: float | None = None
    yields_until: float = -math.inf  # its errand could not get through, so it lets others go first
    ever_anchored: bool = False
    adrift_since: float | None = None  # it holds ground that does not end on a waypoint
    out_since: float | None = None  # on the working clock, until it gets somewhere again
    last_ground: Strip | None = None  # while it is out of the traffic
    trail: deque[tuple[float, Point]] = field(default_factory=lambda: deque(maxlen=32))  # steps passed

    @property
    def is_retired(self) -> bool:
        return self.lifecycle.state == "retired"

    @property
    def is_awaited(self) -> bool:
        """It is out of the radio's reach, and expected back."""
        return self.absence is not None and not self.absence.is_overdue and not self.is_retired

    @property
    def is_on_duty(self) -> bool:
        """Rather than charging, parked or away on a long errand."""
        if not self.connection or self.call or self.is_docked:
            return False
        report = self.connection.report
        return report.duty == "working" and not (report.busy and report.busy.is_long)
