"""Everything that the coordinator knows."""

import math
from collections import deque
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import count

import numpy as np
import shapely
from transitions import Machine

from multicap_bt.hardware import Clock, Radio
from multicap_bt.planners._floor._patches import LeftBehind
from multicap_bt.planners._floor._survey import FloorSurvey
from multicap_bt.planners._ground import NO_CELL, Strip
from multicap_bt.planners._layout import Bools, Ints, Point
from multicap_bt.planners._outlook import Outlook, Planner
from multicap_bt.planners._recheck import Look
from multicap_bt.planners._subareas import Subarea, SubareaGraph
from multicap_bt.planners._survey import Survey
from multicap_bt.planners._tiling import UNCOVERED, UNKNOWN, Bytes
from multicap_bt.planners._traffic import Traffic
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR, Briefing, Member
from multicap_bt.trees._coordinator._journal import Entries, Journal
from multicap_bt.trees._coordinator._log import IncidentLog
from multicap_bt.trees._feeds import Feed
from multicap_bt.trees._jobs import Job, Jobs, Value
from multicap_bt.trees._lifecycles import mission_lifecycle, robot_lifecycle
from multicap_bt.trees._messages import Command, Lease, Receipt, Report
from multicap_bt.trees._nodes import describe
from multicap_bt.trees._post import Post

CHUNK = 1 << 16  # pixels that the journal stores together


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
class Balancing:
    """Of subareas, on a floor."""

    tours: dict[str, list[int]] = field(default_factory=dict)
    direction: float = 0.0  # of the coarse grid
    split_at: float = -math.inf
    joined_at: float = -math.inf


@dataclass
class Consulting:
    """With a planner that names cells."""

    job: Job[tuple[Planner, Mapping[str, Sequence[int] | Set[int]]]] | None = None
    outlook: Outlook | None = None
    asked_at: float = -math.inf
    exchanges: list[tuple[str, str]] = field(default_factory=list)  # that it has not been told of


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


@dataclass
class Peer:
    member: Member
    lifecycle: Machine = field(default_factory=robot_lifecycle)
    connection: Connection | None = None
    boot: int | None = None
    assignment: Assignment | None = None
    effort: Effort = field(default_factory=Effort)
    pose_error: float = 0.0  # m
    no_work: bool = False
    stopped: bool = False  # by the operator
    go_to: int | None = None
    errand_since: float | None = None
    yields_until: float = -math.inf  # its errand could not get through, so it lets others go first
    ever_anchored: bool = False
    adrift_since: float | None = None  # it holds ground that does not end on a waypoint
    out_since: float | None = None  # on the working clock, until it gets somewhere again
    last_ground: Strip | None = None  # while it is out of the traffic
    trail: deque[tuple[float, Point]] = field(
        default_factory=lambda: deque(maxlen=32)
    )  # steps passed, and when

    @property
    def is_retired(self) -> bool:
        return self.lifecycle.state == "retired"


@dataclass
class Zone:
    """A new keep-out zone that robots are still leaving."""

    shape: shapely.Geometry
    cells: set[int]
    since: float


@dataclass
class Recheck:
    pending: dict[Look, int] = field(default_factory=dict)  # how often each has been seen
    done: set[tuple[int, int]] = field(default_factory=set)  # viewpoints, with the cells looked at
    search: Job[LeftBehind] | None = None
    swept_again: set[int] = field(default_factory=set)  # cells
    in_the_way: set[int] = field(default_factory=set)  # pixels that hid a patch of floor at the last round
    disturbed: list[int] = field(default_factory=list)  # unswept pixels then, where things came and went
    covered_then: int = -1  # the count of cells at the last full round
    began_at: float | None = None  # mission time of the first round
    round_at: float = -math.inf
    checked_at: float = -math.inf
    closed_at: float = -math.inf
    stand_backs: dict[str, int] = field(default_factory=dict)  # where robots wait for an obstacle to move
    blocked_at: float = -math.inf  # when one was last found in the way
    stood_back_at: float = -math.inf


class Coordinator:
    def __init__(
        self, briefing: Briefing, radio: Radio, clock: Clock, jobs: Jobs, journal: Journal, boot: int
    ) -> None:
        self.briefing, self.limits, self.clock, self.jobs = briefing, briefing.limits, clock, jobs
        self.peers = {member.name: Peer(member) for member in briefing.team}
        self.post: Post[Report | Command] = Post(
            radio, clock, Report | Command, briefing.mission_id, COORDINATOR, boot, {*self.peers, OPERATOR}
        )
        self.mission = mission_lifecycle()
        self.reason = ""  # why it ended
        bodies = [member.body for member in briefing.team]
        site = briefing.layout, briefing.forbidden, bodies, briefing.zone
        self.floor = FloorSurvey(*site) if briefing.is_floor else None
        self.survey = self.floor or Survey(*site)
        if briefing.prior is not None:
            self.survey.adopt(briefing.prior)
        self.graph = SubareaGraph(self.survey.tiling, briefing.subarea_cells)
        self.traffic = Traffic(self.survey)
        self.log = IncidentLog()
        self.lease_ids = count(1)
        self.touring: tuple[Job[dict[str, list[int]]], dict[str, int]] | None = None  # and the starts
        self.planner, self.consulting = briefing.make_planner(), Consulting()
        self.balancing = Balancing()
        self.tours_due = -math.inf  # when tours that left a robot idle are worth planning again
        self.version = 0  # of the tiling
        self.zones: list[Zone] = []
        self.pose_errors = 0.0, 0  # the sum of their squares at each step of progress, and how many
        self.hazards_from = 0  # the first incident that has not been looked through for them
        self.recheck = Recheck()
        self.paused = self.stopped = self.resumed = False
        self.inbox: list[Command] = []
        self.obeyed: dict[tuple[int, int], str | None] = {}  # (boot, id) -> refusal
        self.last_command = 0  # its number in the journal
        self.receipts: list[Receipt] = []
        self.journal, self.unsaved = journal, Entries()
        self.unsaved_chunks: set[int] = set()
        self.unsaved_marks: set[int] = set()  # chunks too
        self.now = self.booted_at = self.started_at = self.saved_at = self.mended_at = clock.now()
        self.failing_since: float | None = None
        self.failed_at = -math.inf
        # The working clock stands while the fleet is held, so that no patience runs out in a pause.
        self.worked = self.moved_at = self.progressed_at = self.covered_at = self.tick_length = 0.0
        self.home_by: float | None = None
        self.cut_off: tuple[object, Bools] = None, np.zeros(0, bool)  # with what it was worked out from
        self._open: tuple[object, Bools] = None, np.zeros(0, bool)
        for peer in self.peers.values():
            if peer.member.standby:
                peer.lifecycle.retire()

    @property
    def elapsed(self) -> float:
        return self.now - self.started_at

    def anchor(self, name: str) -> int | None:
        """The cell at which a robot's released path ends."""
        driver = self.traffic.drivers.get(name)
        cell = driver.steps[-1].cell if driver else NO_CELL
        return cell if cell != NO_CELL and self.survey.tiling.is_free(cell) else None

    def workers(self) -> dict[str, int]:
        """The anchors of the robots that can work, now or once charged."""
        return {
            name: cell
            for name, peer in self.peers.items()
            if peer.lifecycle.state in ("active", "charging")
            and peer.connection
            and peer.connection.report.duty != "parked"
            and (cell := self.anchor(name)) is not None
        }

    def can_take_work(self, name: str) -> bool:
        peer, driver = self.peers[name], self.traffic.drivers.get(name)
        on_duty = peer.connection is not None and peer.connection.report.duty == "working"
        is_free = peer.lifecycle.state == "active" and peer.go_to is None and on_duty
        return is_free and driver is not None and driver.responsive and self.anchor(name) is not None

    def reach(self) -> Bools:
        """The cells that some robot can get to. The rest are dropped until a way opens."""
        return self.graph.reach(self.workers().values())

    def open_cells(self) -> Bools:
        """Those within reach that are not yet covered."""
        basis, symbols = (self.version, list(self.workers().values())), self.survey.tiling.symbols
        if basis != self._open[0]:
            self._open = basis, self.reach() & ((symbols == UNKNOWN) | (symbols == UNCOVERED))
        return self._open[1]

    def open_subareas(self) -> list[Subarea]:
        return self.graph.among(self.open_cells())

    def count_open(self) -> int:
        """The cells within reach that have never been covered."""
        return int(np.count_nonzero(self.open_cells() & ~self.survey.covered))

    def result_of(self, job: Job[Value]) -> Value | None:
        """None if the job failed, which stays an open incident until one succeeds."""
        try:
            result = job.result()
        except Exception as error:
            self.log.track("coordinator_failed", None, True, self.elapsed, describe(error))
            return None
        self.log.track("coordinator_failed", None, False, self.elapsed)
        return result

    def publish(self, pixels: Ints, source: Connection | None = None) -> None:
        """Tell the robots about pixels of the shared map that changed."""
        for peer in self.peers.values():
            if peer.connection and peer.connection is not source:
                peer.connection.pixels.mark(pixels)

    def publish_marks(self, pixels: Ints, source: Connection | None = None) -> None:
        for peer in self.peers.values():
            if peer.connection and peer.connection.marks and peer.connection is not source:
                peer.connection.marks.mark(pixels)

    def withdraw_work(self, name: str) -> None:
        self.peers[name].assignment = None
        if driver := self.traffic.drivers.get(name):
            driver.route = []

    def read_pixels(self, ids: Ints) -> Bytes:
        return self.survey.pixels.ravel()[ids].view(np.uint8)
