"""What robots and the coordinator say to each other.

Each message holds its sender's whole current view, so only the newest matters, and any may be
lost, repeated or reordered. Points are in the tiling's local frame.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from multicap_bt.planners._traffic._ground import Step
from multicap_bt.trees._briefing import Verb
from multicap_bt.trees._incidents import Code
from multicap_bt.trees._lifecycles import Phase

PROTOCOL = 1
MAX_PATH = 48  # cells or points
MAX_DETAIL = 300  # characters
MAX_CORNERS = 1000
MAX_HAZARDS = 4
MAX_STEPS = 400  # of ground that is handed over
MAX_LOOKS = 500
MAX_NOTES = 8  # in one report
MAX_KIND, MAX_DATA = 100, 2000  # characters of a finding
HAZARD_RADIUS = 0.5  # of the place that is kept out of, in radii of the robot that met it
ERRAND = 0  # in place of a lease id, for a path that is not work

Count = Annotated[int, Meta(ge=0, le=2**62)]
_Metres = Annotated[float, Meta(ge=-1e8, le=1e8)]
Place = tuple[_Metres, _Metres]
Duty = Literal["working", "charging", "parked"]


class Header(Struct, frozen=True):
    protocol: int
    mission: str
    sender: str
    boot: Count  # greater after each restart of the sender
    sequence: Count


class Batch(Struct, frozen=True, array_like=True):
    number: Count
    knows: Count  # the last of the peer's batches that had been applied when this one was cut
    data: bytes


class Stream(Struct, frozen=True, array_like=True):
    """Changes that the peer has not yet acknowledged, and the last of the peer's own that was applied."""

    batches: list[Batch] = []
    received: Count = 0


class Request(Struct, frozen=True, omit_defaults=True):
    """The cells, or on a floor the points, that a robot wants released after step number `after`."""

    lease: Count
    after: Count
    cells: Annotated[list[Count], Meta(max_length=MAX_PATH)] = []
    points: Annotated[list[Place], Meta(max_length=MAX_PATH)] = []


class Lease(Struct, frozen=True, omit_defaults=True):
    """A subarea to cover. Its cells follow the graph while the lease stands."""

    id: Count
    cells: list[Count]
    exit: Count | None = None
    direction: Annotated[float, Meta(ge=-7, le=7)] = 0.0  # of the building's walls
    visit: list[Count] = []  # cells to drive to, though they are swept
    in_order: bool = False  # the cells are to be visited as listed


class Holding(Struct, frozen=True, omit_defaults=True):
    """The ground that a robot holds."""

    epoch: Count  # one more each time that it takes ground afresh
    origin: Place  # where it stood then
    position: Place
    passed: Count
    horizon: Annotated[float, Meta(ge=0, le=1e4)]  # m that it wants released ahead of it
    shuns: Count | None = None  # the waypoint that it could not get to
    refused: tuple[Count, Count] | None = None  # the leg that it could not drive
    pose_error: Annotated[float, Meta(ge=0, le=1e4)] = 0.0  # m; the standard deviation of `position`
    # From number `passed`, with its lease, while it changes between the coordinator and its deputy.
    steps: Annotated[list[Step], Meta(max_length=MAX_STEPS)] = []
    lease: Lease | None = None


class Hazard(Struct, frozen=True, array_like=True):
    """A place where the bumper or the cliff sensor was set off."""

    number: Count  # from 1, in each boot
    code: Literal["bumped", "cliff"]
    place: Place


class Trouble(Struct, frozen=True, array_like=True):
    code: Code
    detail: Annotated[str, Meta(max_length=MAX_DETAIL)]
    since: float  # on the robot's clock


class Note(Struct, frozen=True, array_like=True):
    """A finding on its way."""

    number: Count  # from 1, in each boot
    time: float  # on the robot's clock
    kind: Annotated[str, Meta(max_length=MAX_KIND)]
    place: Place  # in the map frame
    data: Annotated[str, Meta(max_length=MAX_DATA)]  # a JSON object


class Busy(Struct, frozen=True, array_like=True):
    """A user's branch has the robot on an errand."""

    headway: Count  # it grows only so far while nothing is covered
    is_long: bool  # so it takes no lease


class Call(Struct, frozen=True, array_like=True):
    """A branch of the coordinator sends a robot to a place."""

    id: Count
    place: Place
    task: Annotated[str, Meta(max_length=MAX_KIND)]


class Share(Struct, frozen=True, omit_defaults=True):
    """What a robot may work on if it loses the radio. Masks are packed and deflated."""

    number: Count
    seconds: Annotated[float, Meta(ge=0)]  # the coordinator's limits.alone
    cells: bytes
    forbidden: bytes = b""  # pixels, unless they are still the briefing's
    looks: Annotated[list[tuple[Count, Count]], Meta(max_length=MAX_LOOKS)] = []  # a viewpoint and a pixel


class Away(Struct, frozen=True, array_like=True):
    """The robot follows its deputy, until it has handed over what it did alone."""

    position: Place
    has_turned_back: bool


class Report(Struct, tag=True, frozen=True, omit_defaults=True, kw_only=True):
    """Robot to coordinator, each tick."""

    header: Header
    time: float  # on the robot's clock
    follows: Count | None = None  # the coordinator's boot that all below refers to
    holding: Holding | None = None
    braking: bool = False  # it has given back its ground, but still moves on it
    responsive: bool = True  # it is driving what it is released
    duty: Duty = "working"
    battery: float | None = None
    troubles: Annotated[list[Trouble], Meta(max_length=8)] = []
    hazards: Annotated[list[Hazard], Meta(max_length=MAX_HAZARDS)] = []  # its last few
    request: Request | None = None
    finished: Count = 0  # the last lease that it has no more to plan for
    pixels: Stream = Stream()  # what it saw; acknowledges Orders.pixels
    cells: Stream = Stream()  # what it covered; acknowledges Orders.cells
    marks: Stream | None = None  # on a floor, the pixels that it swept; acknowledges Orders.marks
    notes: Annotated[list[Note], Meta(max_length=MAX_NOTES)] = []  # the next after Orders.noted
    busy: Busy | None = None
    answer: tuple[Count, Annotated[str, Meta(max_length=MAX_DETAIL)]] | None = (
        None  # a call, and why it failed
    )
    pass_number: Count = 1  # that `cells` and `marks` belong to
    share: Count = 0  # the number of the one that it has
    away: Away | None = None
    ledger: Count | None = None  # the earlier boot whose findings it goes on numbering
    alarm: Annotated[str, Meta(max_length=2 * MAX_DETAIL)] = ""  # about a message that it lately refused


class Release(Struct, frozen=True):
    """The robot's ground, from step number `first`. With no steps, it has been taken away."""

    epoch: Count
    first: Count
    steps: list[Step]


class Teammate(Struct, frozen=True, array_like=True):
    radius: float
    steps: Annotated[list[Step], Meta(min_length=1)]


class Orders(Struct, tag=True, frozen=True, omit_defaults=True, kw_only=True):
    """Coordinator to one robot, each tick."""

    header: Header
    answers: Count  # the robot's boot
    echo: float  # the time of its newest report: the release expires counting from this
    phase: Phase
    stop: bool = False
    retire: bool = False
    go_to: Count | None = None  # a cell
    call: Call | None = None
    noted: Count = 0  # how many of this boot's findings it has
    lease: Lease | None = None
    no_work: bool = False
    release: Release | None = None
    making_way: bool = False
    teammates: list[Teammate] = []  # those within sight of its LiDAR
    pixels: Stream = Stream()  # obstacles that the team found, or found gone
    cells: Stream = Stream()  # the tiling
    marks: Stream | None = (
        None  # on a floor, the pixels that teammates swept or the operator put out of bounds
    )
    pass_number: Count = 1  # with each new one, `cells` and `marks` start again
    run: Count = 0  # where robots may work alone: the boot of the coordinator that began the mission
    share: Share | None = None  # until the robot has it


class Command(Struct, tag=True, frozen=True, omit_defaults=True, kw_only=True):
    """Operator to coordinator, until it has a receipt."""

    header: Header
    id: Count
    verb: Verb
    robot: Annotated[str, Meta(max_length=MAX_DETAIL)] | None = None
    zone: Annotated[list[Place], Meta(max_length=MAX_CORNERS)] = []  # in the map frame


class Receipt(Struct, tag=True, frozen=True, kw_only=True):
    header: Header
    answers: Count  # the operator's boot
    id: Count
    refusal: str | None
    is_saved: bool = True  # with every command before it


Message = Report | Orders | Command | Receipt
