"""Everything that one robot knows. Each subtree writes its own part, and any leaf may read the others."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from multicap_bt.hardware import Devices
from multicap_bt.planners._arrays import Point
from multicap_bt.planners._control._chassis import STILL, Velocity
from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.trees._alone._state import Alone
from multicap_bt.trees._branches._asks import Asks, Branches, CallKey
from multicap_bt.trees._briefing import TICK, Briefing
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._mapping._senses import Senses
from multicap_bt.trees._nodes import describe
from multicap_bt.trees._parts import Pattern, RobotParts
from multicap_bt.trees._radio._link import Link
from multicap_bt.trees._radio._messages import MAX_NOTES, Duty, Hazard, Lease, Orders, Request
from multicap_bt.trees._traffic._ground import HeldGround

Leg = tuple[int, int]


@dataclass
class Intents:
    """Any leaf may set the first three, which go out once after the tick."""

    velocity: Velocity | None = None  # None means stop
    cut: bool = False  # command zero at once, instead of braking along the path
    request: Request | None = None
    sent: Velocity = STILL  # the last drive command
    tool_on: bool = False
    switched_on_at: float = -math.inf
    had_work_at: float = -math.inf
    has_asked: bool = False  # for a path, on the last tick
    drove_at: float = 0.0  # or had no cause to
    blocked_since: float | None = None  # its own LiDAR has stopped it


@dataclass
class Recoil:
    """From when the bumper or the cliff sensor is set off until the robot has backed away."""

    place: Point
    way: float  # that it was going, in its own frame
    until: float | None = None  # set once it has stopped


class Failure(NamedTuple):
    """From when a behaviour raises until the robot covers something again."""

    detail: str
    time: float
    times: int


@dataclass
class Safety:
    failure: Failure | None = None
    recoil: Recoil | None = None
    hazards: list[Hazard] = field(default_factory=list)
    last_drove: tuple[float, float] = -math.inf, 0.0  # when, and which way in its own frame

    def forgive(self, before: float) -> None:
        self.failure = None if self.failure and self.failure.time < before else self.failure


@dataclass
class Stall:
    """From when the drive stalls until the robot has got away from that place."""

    place: Point
    tries: int = 0
    backing_since: float | None = None
    back_off: Velocity = STILL
    rest_until: float = -math.inf


@dataclass
class LookRound:
    """The last turn on the spot that a robot began, to see into its LiDAR's blind sector."""

    place: Point
    time: float
    coordinator: int | None
    yaw: float  # on the last tick
    left: float  # rad


@dataclass
class Retreat:
    place: Point  # where it began
    way: Point  # forward and sideways
    until: float


@dataclass
class Recovery:
    stall: Stall | None = None
    stalled_on: set[Leg] = field(default_factory=set)
    look_round: LookRound | None = None
    snags: int = 0  # paths in a row that were blocked at the next place
    snagged_at: Point = (math.inf, math.inf)
    retreat: Retreat | None = None

    def note_place(self, place: Point, away: float) -> None:
        self.stall = None if self.stall and math.dist(self.stall.place, place) > away else self.stall


@dataclass
class Road:
    ground: HeldGround | None = None
    epoch: int = 0
    shuns: int | None = None
    refused: Leg | None = None

    def shun(self, leg: Leg | None, is_refused: bool) -> None:
        """Tell the coordinator of a leg that the robot could not drive."""
        self.shuns = leg[1] if leg else None
        self.refused = leg if leg and is_refused and NO_CELL not in leg else None


@dataclass
class Errands:
    duty: Duty = "working"
    parking: int | None = None  # the cell that it is going to park in
    is_parked: bool = False
    is_low: bool = False  # from when it turns for its dock until it is full
    needed: float = 0.0  # the charge at which it does
    way_to_dock: float | None = None  # m from the end of its path; None if it has no dock or no way there
    measured_for: object = None
    fruitless_trips: int = 0
    covered_before: int = -1  # its progress when it last turned for its dock


@dataclass
class Task:
    """Progress on one lease."""

    lease: Lease
    pattern: Pattern
    todo: set[int] = field(default_factory=set)  # neither covered nor on anyone's released path
    unknown: int = 0  # cells
    counted_for: object = None  # what those two were worked out from


@dataclass
class Covering:
    task: Task | None = None
    finished: int = 0  # lease id

    def start_afresh(self) -> None:
        self.task, self.finished = None, 0

    def start_pattern_again(self) -> None:
        """From wherever the robot has got to. The next orders bring the lease back."""
        self.task = None

    def take(self, lease: Lease | None, make_pattern: Callable[[], Pattern]) -> None:
        if not lease or lease.id == self.finished:
            self.task = None
        elif self.task and self.task.lease.id == lease.id:
            self.task.lease = lease
        else:
            self.task = Task(lease, make_pattern())


class RobotState:
    def __init__(
        self,
        briefing: Briefing,
        name: str,
        devices: Devices,
        jobs: Jobs,
        boot: int,
        assemble: Callable[["RobotState"], RobotParts],
    ) -> None:
        self.briefing, self.name, self.devices, self.jobs = briefing, name, devices, jobs
        self.member = briefing.member(name)
        self.body, self.limits, self.layout = self.member.body, briefing.limits, briefing.layout
        self.now = self.booted_at = float(devices.clock.now())
        self.link, self.senses = Link(briefing, name, devices, boot), Senses(devices, briefing, self.body)
        self.safety, self.recovery, self.road = Safety(), Recovery(), Road()
        self.errands, self.covering, self.intents = Errands(), Covering(), Intents(drove_at=self.now)
        self.asks, self.branches, self.alone = Asks(), Branches(), Alone()
        self.claims, self.navigator, self.make_pattern = assemble(self)

    @property
    def pose(self) -> LocalPose:
        """Where the commands that it has sent will have taken it. It steers and plans from there."""
        assert self.senses.lead, "branches that need a pose come after the check of the devices"
        return self.senses.lead

    @property
    def present_pose(self) -> LocalPose:
        assert self.senses.locator
        return self.senses.locator.pose

    @property
    def leeway(self) -> float:
        """How far it may leave its path to keep clear of what it sees. None is needed with perfect senses."""
        senses, body = self.senses, self.body
        return 0.0 if senses.are_exact else min(body.safety_margin / 2 + senses.error, 0.6 * body.radius)

    @property
    def held(self) -> HeldGround:
        assert self.road.ground, "branches that need ground come after the one that takes it"
        return self.road.ground

    @property
    def task(self) -> Task:
        assert self.covering.task, "Request tour comes first"
        return self.covering.task

    @property
    def call(self) -> CallKey | None:
        """The coordinator's call, until it has been answered."""
        if not (orders := self.link.orders) or not orders.call:
            return None
        key, answered = (self.link.coordinator, orders.call.id), self.branches.answered
        return None if answered and answered[0] == key else key

    @property
    def progress(self) -> int:
        """A count that grows whenever it covers something."""
        return len(self.link.covered) + self.claims.swept

    @property
    def is_tool_at_speed(self) -> bool:
        return (
            self.intents.tool_on and self.now - self.intents.switched_on_at >= self.body.tool_spin_up - 1e-6
        )

    @property
    def is_behind(self) -> bool:
        """Whether the coordinator lacks more than what it saw and did in the last moments."""
        link = self.link
        unsent = len(self.branches.notes) - (link.told.noted if link.told else 0)
        feeds = link.pixel_feed, link.cell_feed, self.claims.feed
        return unsent > MAX_NOTES or any(feed and feed.is_behind for feed in feeds)

    @property
    def is_at_rest(self) -> bool:
        """After a restart, it may still be braking from whatever it was doing before."""
        braking = 0.0 if self.body.motion == "grid" else self.body.max_speed / self.body.max_accel
        is_still = not self.senses.locator or self.senses.motion.still_for > 1.5 * TICK
        return self.now - self.booted_at >= braking and is_still

    def take_ground_here(self) -> None:
        """Hold nothing but the spot on which it stands."""
        road, size, coordinator = self.road, self.layout.cell_size, self.link.coordinator
        road.epoch += 1
        road.ground = HeldGround(self.body, size, self.pose, road.epoch, coordinator, self.claims.top_speed)
        self.intents.blocked_since, self.intents.drove_at = None, self.now
        self.navigator.start_afresh()

    def follow(self, orders: Orders) -> None:
        ground = self.road.ground
        if orders.release and ground and ground.coordinator == self.link.coordinator:
            ground.accept(orders.release)
        if not (ground and ground.is_handed_over):
            self.covering.take(orders.lease, self.make_pattern)

    def hand_over_ground(self) -> None:
        """Keep driving it, and have another release more: the deputy, or the coordinator again."""
        if ground := self.road.ground:
            self.road.epoch += 1
            ground.epoch, ground.is_handed_over = self.road.epoch, True
            self.road.shun(None, is_refused=False)

    def give_back(self) -> None:
        """Give up its lease at once, and its ground as soon as it has stopped."""
        self.covering.task = None
        if self.road.ground:
            self.road.ground.given_back = True

    def fail(self, error: Exception) -> None:
        last = self.safety.failure
        is_new = not last or self.now - last.time >= self.limits.retry
        self.safety.failure = Failure(describe(error), self.now, (last.times if last else 0) + is_new)
        self.intents.velocity = self.intents.request = None
        self.asks.tool = False
