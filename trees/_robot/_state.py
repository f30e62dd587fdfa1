"""Everything that one robot knows. Behaviours read and write it; nothing else is shared."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from multicap_bt.hardware import Devices
from multicap_bt.planners._chassis import STILL, Velocity
from multicap_bt.planners._curves import Pose
from multicap_bt.planners._floor._lanes import Pattern
from multicap_bt.planners._floor._plans import Plan
from multicap_bt.planners._floor._site import Site
from multicap_bt.planners._layout import Point
from multicap_bt.trees._briefing import TICK, Briefing
from multicap_bt.trees._jobs import Job, Jobs
from multicap_bt.trees._messages import MAX_ROUTE, Duty, Hazard, Lease, Request
from multicap_bt.trees._nodes import describe
from multicap_bt.trees._robot._ground import HeldGround
from multicap_bt.trees._robot._link import Link
from multicap_bt.trees._robot._senses import Senses

Leg = tuple[int, int]


@dataclass
class Work:
    """Progress on one lease."""

    lease: Lease
    todo: set[int] = field(default_factory=set)  # neither covered nor on anyone's released path
    todo_for: object = None  # what that was worked out from
    entered: bool = False
    order: list[int] = field(default_factory=list)  # the TSP's
    ordering: Job[list[int]] | None = None
    ordered: set[int] = field(default_factory=set)  # the cells that the TSP was given
    patterns: list[Pattern] = field(default_factory=list)  # of its lanes
    unswept: float = math.inf  # pixels, when it last came to the end of its strokes
    is_swept: bool = False  # all that it could see of the lease; it has yet to go to the rest


@dataclass
class Route:
    """Free-form points that a robot asks for, numbered like the steps of its ground."""

    first: int  # the number of points[0], which has been released
    points: list[Point]
    purpose: object = None
    job: Job[Plan] | None = None
    plan: Plan | None = None  # the last one that was added
    is_new: bool = False  # that plan came on this tick
    is_from_rest: bool = False  # nothing was still to be driven when that plan was begun
    site: Site | None = None  # what it was planned on
    planned_at: float = -math.inf
    checked_at: float = -math.inf


@dataclass
class Journey:
    """Travel to one goal on a floor."""

    purpose: object = None
    dead_ends: set[int] = field(default_factory=set)  # cells at which a plan ended short of the goal
    is_on_plan: bool = False
    is_by_cells: bool = False  # from waypoint to waypoint, for the rest of the way


@dataclass
class Stall:
    """From when the drive stalls until the robot has got away from that place."""

    place: Point
    tries: int = 0
    backing_since: float | None = None
    back_off: Velocity = STILL
    rest_until: float = -math.inf


@dataclass
class Recoil:
    """From when the bumper or the cliff sensor is set off until the robot has backed away."""

    place: Point
    way: float  # that it was going, in its own frame
    until: float | None = None  # set once it has stopped


@dataclass
class LookRound:
    """The last turn on the spot that a robot began, to see into its LiDAR's blind sector."""

    place: Point
    time: float
    coordinator: int | None
    yaw: float  # on the last tick
    left: float  # rad


@dataclass
class Failure:
    """From when a behaviour raises until the robot covers something again."""

    detail: str
    time: float
    count: int


@dataclass
class Charge:
    is_low: bool = False  # from when it turns for its dock until it is full
    way_to_dock: float | None = None  # m from the end of its path; None if it has no dock or no way there
    measured_for: object = None
    fruitless_trips: int = 0
    covered_before: int = -1  # its progress when it last turned for its dock


class Robot:
    def __init__(self, briefing: Briefing, name: str, devices: Devices, jobs: Jobs, boot: int) -> None:
        self.briefing, self.name, self.devices, self.jobs = briefing, name, devices, jobs
        self.member = briefing.member(name)
        self.body, self.limits = self.member.body, briefing.limits
        self.is_floor = briefing.is_floor
        self.link = Link(briefing, name, devices, boot)
        self.senses = Senses(devices, briefing.layout, self.body)
        self.now = self.booted_at = self.drove_at = float(devices.clock.now())
        self.mapped: tuple[float, Point] = -math.inf, (0.0, 0.0)  # when and where it last added a scan
        self.ground: HeldGround | None = None
        self.epoch = 0
        self.shuns: int | None = None
        self.refused: Leg | None = None
        self.stalled_on: set[Leg] = set()
        self.blocked_since: float | None = None
        self.work: Work | None = None
        self.finished = 0  # lease id
        self.plan: tuple[object, Request] | None = None  # the last route, and what it was planned from
        self.route: Route | None = None  # on a floor, in place of `plan`
        self.journey = Journey()
        self.snags: list[Point] = []  # where something that is not on its map has stopped it
        self.swept = 0  # pixels that it was the first over, as far as it knew
        self.swept_at: Point | None = None  # where its tool was on the last tick, if at work
        self.stall: Stall | None = None
        self.last_drove = -math.inf, 0.0  # when, and which way in its own frame
        self.recoil: Recoil | None = None
        self.hazards: list[Hazard] = []
        self.look_round: LookRound | None = None
        self.has_asked = False  # for a path, on the last tick
        self.failure: Failure | None = None
        self.charge = Charge()
        self.parking: int | None = None  # the cell that it is going to park in
        self.is_parked = False
        self.duty: Duty = "working"
        self.tool_on = False
        self.sent = STILL  # the last drive command
        # Leaves only set these, and they go out once after the tick. No intent means stop.
        self.intent: Velocity | None = None
        self.request: Request | None = None
        self.cut = False  # command zero at once, instead of braking along the path

    @property
    def pose(self) -> Pose:
        """Where the commands that it has sent will have taken it. It steers and plans from there."""
        assert self.senses.lead, "branches that need a pose come after the check of the devices"
        return self.senses.lead

    @property
    def present_pose(self) -> Pose:
        assert self.senses.locator
        return self.senses.locator.pose

    @property
    def leeway(self) -> float:
        """How far it may leave its path to keep clear of what it sees. None is needed with perfect senses."""
        senses, body = self.senses, self.body
        error = 3 * senses.doubt + 2 * senses.eye.noise
        if error < body.radius / 40 or body.motion == "grid":
            return 0.0
        return min(body.safety_margin / 2 + error, 0.6 * body.radius)

    @property
    def held(self) -> HeldGround:
        assert self.ground, "branches that need ground come after the one that takes it"
        return self.ground

    @property
    def progress(self) -> int:
        """A count that grows whenever it covers something."""
        return len(self.link.covered) + self.swept

    @property
    def is_at_rest(self) -> bool:
        """After a restart, it may still be braking from whatever it was doing before."""
        braking = 0.0 if self.body.motion == "grid" else self.body.max_speed / self.body.max_accel
        is_still = not self.senses.locator or self.senses.motion.still_for > 1.5 * TICK
        return self.now - self.booted_at >= braking and is_still

    def take_ground_here(self) -> None:
        """Hold nothing but the spot on which it stands."""
        self.epoch += 1
        cell_size = self.briefing.layout.cell_size
        self.ground = HeldGround(
            self.body, cell_size, self.pose, self.epoch, self.link.coordinator, self.is_floor
        )
        self.blocked_since, self.plan, self.route, self.drove_at = None, None, None, self.now

    def give_back(self) -> None:
        """Give up its work at once, and its ground as soon as it has stopped."""
        self.work = None
        if self.ground:
            self.ground.given_back = True

    def ask(self, lease: int, purpose: object, plan: Callable[[], list[int]]) -> None:
        """Ask for a route, planning it again only when something that it rests on has changed."""
        after = self.held.last
        basis = lease, purpose, after, self.link.tiling_version
        if not self.plan or basis != self.plan[0]:
            self.plan = basis, Request(lease, after, plan()[:MAX_ROUTE])
        self.request = self.plan[1]

    def fail(self, error: Exception) -> None:
        count = self.failure.count if self.failure else 0
        is_new = not self.failure or self.now - self.failure.time >= self.limits.retry
        self.failure = Failure(describe(error), self.now, count + is_new)
        self.intent = self.request = None
