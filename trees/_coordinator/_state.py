"""Everything that the coordinator knows. Each group of leaves writes its own part."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np
import shapely

from multicap_bt.hardware import Clock, Radio
from multicap_bt.planners._arrays import Bools, Bytes, Ints, Point
from multicap_bt.planners._coverage._patches import LeftBehind
from multicap_bt.planners._coverage._recheck import Look
from multicap_bt.planners._graph._subareas import Subarea, SubareaGraph
from multicap_bt.planners._mapping._tiling import UNCOVERED, UNKNOWN
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.planners._traffic._releases import Traffic
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR, Briefing
from multicap_bt.trees._coordinator._journal import Entries, Journal
from multicap_bt.trees._coordinator._log import IncidentLog
from multicap_bt.trees._coordinator._peer import Connection, Effort, Peer
from multicap_bt.trees._findings import Finding
from multicap_bt.trees._jobs import Jobs, JobSlot, Memo, Value
from multicap_bt.trees._lifecycles import mission_lifecycle
from multicap_bt.trees._nodes import describe
from multicap_bt.trees._parts import FleetParts
from multicap_bt.trees._radio._feeds import Feed
from multicap_bt.trees._radio._messages import Command, Receipt, Report
from multicap_bt.trees._radio._post import Post

CHUNK = 1 << 16  # pixels that the journal stores together
UNTRIED, SILENT, HEARD = range(3)  # whether a robot's reports have ever arrived from a cell


@dataclass(eq=False)
class KeepOut:
    """A zone that the operator added."""

    corners: list[Point]  # in the map frame
    shape: shapely.Geometry
    cells: set[int]
    since: float
    pixels: Ints | None = None  # forbidden, once the robots have left it


@dataclass
class Homing:
    """Of robots that are on their way home together."""

    order: list[str] = field(default_factory=list)
    waiting: set[str] = field(default_factory=set)  # for one that has to get past their homes
    ordered_at: float = -math.inf
    nearest: dict[str, int] = field(default_factory=dict)  # the fewest cells that each has had to go
    deadline: float = math.inf
    nearer_at: float = math.inf  # when that last fell
    sent_at: dict[str, float] = field(default_factory=dict)  # on, from rest in its home's cell
    backing_out: dict[str, int] = field(default_factory=dict)  # to these cells, in this order
    back_outs: int = 0


@dataclass
class Passes:
    began_at: list[float] = field(default_factory=list)  # the mission time of each but the first
    missed: list[str] = field(default_factory=list)  # the zones that an earlier one swept nothing of

    @property
    def number(self) -> int:
        return len(self.began_at) + 1


@dataclass
class WrapUp:
    search: JobSlot[LeftBehind]
    cut_off: Memo[Bools] = field(default_factory=Memo)
    pending: dict[Look, int] = field(default_factory=dict)  # how often each has been seen
    done: set[tuple[int, int]] = field(default_factory=set)  # viewpoints, with the cells looked at
    found: LeftBehind | None = None  # by the search, for the round that follows it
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
    homing: Homing = field(default_factory=Homing)

    def call_off(self) -> None:
        """There is work after all."""
        if self.homing.nearest or self.homing.back_outs:
            self.homing = Homing()


@dataclass
class Commands:
    inbox: list[Command] = field(default_factory=list)
    obeyed: dict[tuple[int, int], str | None] = field(default_factory=dict)  # (boot, id) -> refusal
    receipts: list[Receipt] = field(default_factory=list)
    last: int = 0  # its number in the journal
    recall: Homing = field(default_factory=Homing)
    paused: bool = False
    stopped: bool = False
    zones: list[KeepOut] = field(default_factory=list)

    @property
    def keep_outs(self) -> list[KeepOut]:
        """Those that robots are still leaving."""
        return [zone for zone in self.zones if zone.pixels is None]


@dataclass
class Saving:
    """Any leaf may add to what is unsaved."""

    journal: Journal
    saved_at: float
    unsaved: Entries = field(default_factory=Entries)
    chunks: set[int] = field(default_factory=set)  # of the fine map, that are unsaved
    marks: set[int] = field(default_factory=set)  # chunks too
    resumed: bool = False

    def hurry(self) -> None:
        self.saved_at = -math.inf


@dataclass
class FleetBranches:
    """A user's own."""

    are_present: bool = False
    are_running: bool = False
    failed_at: float = -math.inf
    is_covered: bool = False
    waited_from: float = -math.inf  # on the working clock, or from the last headway on an errand
    unfinished: list[str] = field(default_factory=list)  # the stations that were given up on
    has_ended_it: bool = False  # as complete
    last_command: object = None
    call_ids: Iterator[int] = field(default_factory=lambda: count(1))

    def note_headway(self, worked: float) -> None:
        self.waited_from = worked if self.is_covered else self.waited_from


@dataclass
class Findings:
    all: list[Finding] = field(default_factory=list)
    counts: Counter[tuple[str, int]] = field(default_factory=Counter)  # by the robot and its boot

    def add(self, boot: int, finding: Finding) -> None:
        self.all.append(finding)
        self.counts[finding.robot, boot] += 1


@dataclass
class Sharing:
    run: int  # the boot of the coordinator that began the mission
    reception: Bytes  # by cell: UNTRIED, SILENT or HEARD
    shared_at: float = -math.inf
    leases: object = None  # as they were then
    numbers: Iterator[int] = field(default_factory=lambda: count(1))
    forbidden: Memo[bytes] = field(default_factory=Memo)


@dataclass
class Merging:
    mended_at: float
    hazards_from: int = 0  # the first incident that has not been looked through for them
    pose_errors: tuple[float, int] = 0.0, 0  # the sum of their squares at each step of progress, and how many


@dataclass
class Patience:
    """Times on the working clock, which stands while the fleet is held. Any leaf may note progress."""

    worked: float = 0.0
    last_tick: float = 0.0  # its length
    moved_at: float = 0.0
    progressed_at: float = 0.0
    covered_at: float = 0.0
    trodden: set[int] = field(default_factory=set)  # cells, in this pass, if there is a zone
    earlier: int = 0  # cells that were covered or trodden in the last pass
    failing: tuple[float, float] = -math.inf, -math.inf  # the first and last of a run of errors, in real time


class FleetState:
    def __init__(
        self,
        briefing: Briefing,
        radio: Radio,
        clock: Clock,
        jobs: Jobs,
        journal: Journal,
        boot: int,
        assemble: Callable[["FleetState"], FleetParts],
    ) -> None:
        self.briefing, self.limits, self.layout = briefing, briefing.limits, briefing.layout
        self.clock, self.jobs = clock, jobs
        self.now = self.booted_at = self.started_at = clock.now()
        self.peers = {member.name: Peer(member) for member in briefing.team}
        self.post: Post[Report | Command] = Post(
            radio, clock, Report | Command, briefing.mission_id, COORDINATOR, boot, {*self.peers, OPERATOR}
        )
        self.mission, self.reason, self.log = (
            mission_lifecycle(),
            "",
            IncidentLog(),
        )  # `reason` is why it ended
        roads, self.coverage, self.allocator = assemble(self)
        self.survey, self.traffic = roads.survey, Traffic(roads)
        if briefing.prior is not None:
            self.survey.adopt(briefing.prior)
        self.graph, self.version = SubareaGraph(self.survey.tiling, briefing.subarea_cells), 0
        self.commands, self.saving, self.merging = Commands(), Saving(journal, self.now), Merging(self.now)
        self.wrap_up, self.patience, self.passes = WrapUp(JobSlot(jobs)), Patience(), Passes()
        self.branches, self.findings = FleetBranches(), Findings()
        self.sharing = Sharing(boot, np.full(self.layout.cell_count, UNTRIED, np.uint8))
        self._bans: list[Ints] = []
        self.lease_ids, self._open = count(1), Memo[Bools]()
        for peer in self.peers.values():
            if peer.member.standby:
                peer.lifecycle.retire()

    @property
    def worked(self) -> float:
        return self.patience.worked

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
        is_free = peer.lifecycle.state == "active" and peer.go_to is None and peer.is_on_duty
        return is_free and driver is not None and driver.responsive and self.anchor(name) is not None

    def reach(self) -> Bools:
        """The cells that some robot can get to. The rest are dropped until a way opens."""
        return self.graph.reach(self.workers().values())

    def open_cells(self) -> Bools:
        """Those within reach that are not yet covered."""
        basis, symbols = (self.version, list(self.workers().values())), self.survey.tiling.symbols
        return self._open.get(basis, lambda: self.reach() & ((symbols == UNKNOWN) | (symbols == UNCOVERED)))

    def open_subareas(self) -> list[Subarea]:
        return self.graph.among(self.open_cells())

    def count_open(self) -> int:
        """The cells within reach that have never been covered, or that robots work on alone."""
        return int(np.count_nonzero((self.open_cells() | self.survey.is_left()) & ~self.survey.covered))

    def poll(self, job: JobSlot[Value], otherwise: Callable[[], Value]) -> Value | None:
        """A job that failed is answered for by `otherwise`, and stays an open incident until one succeeds."""
        try:
            result = job.poll()
        except Exception as error:
            self.log.track("coordinator_failed", None, True, self.elapsed, describe(error))
            return otherwise()
        if result is not None:
            self.log.track("coordinator_failed", None, False, self.elapsed)
        return result

    def follow_tiling(self) -> None:
        """Bring the graph up to date, and tell the robots of the cells that changed."""
        if changed := sorted(self.survey.take_changes()):
            self.graph.refine(changed)
            self.version += 1
            for peer in self.peers.values():
                if peer.connection:
                    peer.connection.cells.mark(changed)

    def publish(self, pixels: Ints, source: Connection | None = None) -> None:
        """Tell the robots about pixels of the shared map that changed."""
        for peer in self.peers.values():
            if peer.connection and peer.connection is not source:
                peer.connection.pixels.mark(pixels)

    def forbid(self, pixels: Ints) -> None:
        self._bans.append(pixels)
        self.survey.forbid(pixels)
        self.publish_marks(pixels)

    def allow(self, pixels: Ints) -> None:
        """Take back one `forbid`, but for what the mission or another forbids too."""
        self._bans = [ban for ban in self._bans if ban is not pixels]
        freed = pixels[~self.briefing.forbidden.ravel()[pixels]]
        freed = np.setdiff1d(freed, np.concatenate([pixels[:0], *self._bans]))
        self.survey.allow(freed)
        self.publish(freed)
        self.publish_marks(freed)

    def publish_marks(self, pixels: Ints, source: Connection | None = None) -> None:
        for peer in self.peers.values():
            if peer.connection and peer.connection.marks and peer.connection is not source:
                peer.connection.marks.mark(pixels)

    def open_feeds(self) -> tuple[Feed, Feed | None]:
        """Of the cells and the marks, to a robot that knows none."""
        cells = Feed(self.survey.tiling.pack, self.layout.cell_count)
        cells.mark(np.arange(self.layout.cell_count))
        return cells, self.coverage.open_feed()

    def start_covering_again(self) -> None:
        """For a new pass. The map is kept."""
        patience = self.patience
        patience.earlier, patience.trodden = int(self.survey.covered.sum()) + len(patience.trodden), set()
        patience.progressed_at = patience.moved_at = patience.covered_at = self.worked
        self.survey.uncover()
        self.wrap_up = WrapUp(JobSlot(self.jobs))
        self.saving.marks.clear()
        self.saving.hurry()
        for peer in self.peers.values():
            peer.effort, peer.no_work = Effort(), False
            if peer.connection:
                peer.connection.cells, peer.connection.marks = self.open_feeds()

    def withdraw_lease(self, name: str) -> None:
        self.peers[name].assignment = None
        if driver := self.traffic.drivers.get(name):
            driver.asked = []
