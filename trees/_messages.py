"""What robots and the coordinator say to each other.

Each message holds its sender's whole current view, so only the newest matters, and any may be
lost, repeated or reordered. Points are in the tiling's local frame.
"""

from typing import Annotated

from msgspec import Meta, Struct

from multicap_bt.planners._ground import Step
from multicap_bt.planners._layout import Point
from multicap_bt.trees._lifecycles import Phase

PROTOCOL = 1
MAX_ROUTE = 48  # cells

Count = Annotated[int, Meta(ge=0, le=2**62)]


class Header(Struct, frozen=True):
    protocol: int
    mission: str
    sender: str
    boot: Count  # greater after each restart of the sender
    sequence: Count


class Batch(Struct, frozen=True, array_like=True):
    number: Count
    data: bytes


class Stream(Struct, frozen=True, array_like=True):
    """Changes that the peer has not yet acknowledged, and the last of the peer's own that was applied."""

    batches: list[Batch] = []
    received: Count = 0


class Request(Struct, frozen=True):
    """The cells that a robot wants released after step number `after`."""

    lease: Count
    after: Count
    cells: Annotated[list[Count], Meta(max_length=MAX_ROUTE)]


class Report(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """Robot to coordinator, each tick."""

    header: Header
    time: float  # on the robot's clock
    follows: Count | None = None  # the coordinator's boot that all below refers to
    position: Point
    epoch: Count  # one more each time that it gives back its ground
    origin: Point  # where it stood then
    refused: tuple[Count, Count] | None = None  # the leg that its LiDAR would not let it drive
    passed: Count = 0
    horizon: Annotated[float, Meta(ge=0)] = 0.0
    responsive: bool = True  # it is driving what it is released
    request: Request | None = None
    finished: Count = 0  # the last lease that it has no more to plan for
    pixels: Stream = Stream()  # what it saw; acknowledges Orders.pixels
    cells: Stream = Stream()  # what it covered; acknowledges Orders.cells


class Lease(Struct, frozen=True):
    """A subarea to cover. Its cells follow the graph while the lease stands."""

    id: Count
    cells: list[Count]
    exit: Count | None = None


class Release(Struct, frozen=True):
    """The robot's ground, from step number `first`."""

    epoch: Count
    first: Count
    steps: list[Step]


class Teammate(Struct, frozen=True, array_like=True):
    radius: float
    steps: Annotated[list[Step], Meta(min_length=1)]


class Orders(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """Coordinator to one robot, each tick."""

    header: Header
    answers: Count  # the robot's boot
    echo: float  # the time of its newest report: the release expires counting from this
    phase: Phase
    lease: Lease | None = None
    no_work: bool = False
    release: Release | None = None
    making_way: bool = False
    teammates: list[Teammate] = []  # those within sight of its LiDAR
    pixels: Stream = Stream()  # obstacles that the team found, or found gone
    cells: Stream = Stream()  # the tiling
