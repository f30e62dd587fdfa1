"""The project's own messages in a recording. docs/recording.md lists their topics.

Each is JSON in a `std_msgs/String`. Points are in the tiling's local frame, and times are on the clock
of the station that recorded them, unless a comment says otherwise.
"""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
import zstandard
from msgspec import Meta, Struct
from numpy.typing import NDArray

from multicap_bt._report._tree_formats import NodeKind
from multicap_bt.planners._arrays import Point
from multicap_bt.trees._editing._blueprint import Blueprint

VERSION = 1
WORLD = "@world"  # the station that records a rehearsal's truth; no robot's name can start with @
MAX_NODES = 2000
MAX_ENTRIES = 1 << 28  # of an array

Topic = Literal["mission", "tree", "ticks", "changes", "fleet", "events", "findings"]
Mood = Literal["moving", "standing", "trouble"]
Time = Annotated[float, Meta(ge=-1e11, le=1e11)]
_Size = Annotated[int, Meta(ge=0, le=MAX_ENTRIES)]


class Array(Struct):
    dtype: Annotated[str, Meta(pattern=r"^[<|][biuf][1248]$")]
    shape: list[_Size]
    data: bytes  # zstd

    @classmethod
    def of(cls, array: NDArray[Any], compress: Callable[[bytes], bytes] = zstandard.compress) -> "Array":
        return cls(array.dtype.str, list(array.shape), compress(array.tobytes()))

    def unpack(self) -> NDArray[Any]:
        """Raises ValueError if the data are not what the shape says."""
        count = math.prod(self.shape)
        try:
            size = count * np.dtype(self.dtype).itemsize
            if count > MAX_ENTRIES or zstandard.frame_content_size(self.data) != size:
                raise ValueError("an array is not of the size that it states")
            return np.frombuffer(zstandard.decompress(self.data), self.dtype).reshape(self.shape)
        except (zstandard.ZstdError, TypeError) as error:
            raise ValueError(f"an array cannot be read: {error}") from error


class Grid(Struct, frozen=True):
    """A raster: its lower-left corner in the map frame, and the side of one entry."""

    x: float
    y: float
    yaw: float
    size: Annotated[float, Meta(gt=0)]
    rows: _Size
    cols: _Size


def in_map(grid: Grid, point: Point) -> Point:
    (x, y), cos, sin = point, math.cos(grid.yaw), math.sin(grid.yaw)
    return round(grid.x + x * cos - y * sin, 3), round(grid.y + x * sin + y * cos, 3)


class Mate(Struct):
    name: str
    radius: float
    tool_width: float
    start: tuple[float, float, float]
    dock: Point | None = None


class MissionEntry(Struct):
    """The first message of every file."""

    version: int
    software: str
    title: str
    id: str
    rehearsed: bool
    tiling: Grid
    team: list[Mate]
    briefing: msgspec.Raw  # for replay alone; its keys follow the software, not this format


class NodeEntry(Struct, frozen=True, omit_defaults=True):
    name: str
    kind: NodeKind
    parent: int  # its index; -1 for the root. Parents come first, and children in order
    reads: tuple[str, ...] = ()  # keys of Tick.data
    added: bool = False  # the root of a user's branch


class Boot(Struct, omit_defaults=True):
    """One start of one station. All that the station writes up to its next Boot belongs to it."""

    boot: int
    clock: Time
    nodes: Annotated[list[NodeEntry], Meta(max_length=MAX_NODES)]
    wall: Time | None = None  # Unix time at `clock`; None if the clock is simulated
    origin: Time | None = None  # the clock at the mission's start, if the station knows it
    relayed: bool = False  # glimpses that the coordinator heard, in place of the robot's own ticks
    devices: list[str] = []
    blueprint: Blueprint | None = None  # of a tree that came from a file


class Tick(Struct, omit_defaults=True, gc=False):
    """What differs from the tick before or, in a key tick, everything."""

    t: Time
    key: bool = False
    pose: tuple[float, float, float] | None = None
    status: str | None = None  # a letter a node: Success, Failure, Running, or - if it was not ticked
    feedback: dict[int, str] = {}
    data: dict[str, Any] = {}

    def fits(self, nodes: int) -> bool:
        if self.status is None:
            return not (self.key and nodes)
        return len(self.status) == nodes and not self.status.strip("SFR-")


class LayerPatch(Struct):
    """Entries of a layer that changed. A layer begins each boot as zeros."""

    grid: Grid
    gaps: Array  # from each changed entry's flat index to the next; the first is from 0
    values: Array


class SubareaEntry(Struct, frozen=True, array_like=True):
    centre: int  # a cell
    state: str
    edges: tuple[int, ...]


class Changes(Struct, omit_defaults=True):
    t: Time
    layers: dict[str, LayerPatch] = {}
    subareas: dict[int, SubareaEntry | None] = {}  # None: it no longer exists


class PeerEntry(Struct, omit_defaults=True):
    """A robot as the coordinator sees it."""

    standing: str
    heard: tuple[int, Time, Time] | None = None  # its newest report: its boot, its clock, and ours
    battery: float | None = None
    loss: float = 0.0
    stopped: bool = False
    waiting: bool = False  # for ground
    position: Point | None = None
    ground: list[Point] = []
    subarea: int | None = None
    tour: list[int] = []  # cells
    docked: bool = False  # by the operator


class FleetEntry(Struct):
    t: Time
    phase: str
    reason: str
    covered: int  # cells
    open: int  # cells within reach that are uncovered or unknown
    robots: dict[str, PeerEntry]
    swept_m2: float | None = None  # on a floor
    open_m2: float = 0.0  # an estimate, from the coordinator's own map
    pass_number: Annotated[int, Meta(ge=1)] = 1  # which the four amounts are of
    passes: Annotated[int, Meta(ge=1)] = 1


class Event(Struct, omit_defaults=True):
    """Times are from the mission's start. A later event with the same source and number replaces it."""

    source: Literal["incident", "script"]  # noticed by the coordinator, or done by a rehearsal
    number: int
    code: str
    text: str
    start: Time
    end: Time | None = None
    robot: str | None = None


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return Array.of(value)
    raise NotImplementedError(f"a {type(value).__name__} cannot be recorded")


encode = msgspec.json.Encoder(enc_hook=_plain).encode


def printable(text: object, limit: int = 500) -> str:
    """A user's behaviour may offer anything as a name or as feedback."""
    text = str(text)[:limit]
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
