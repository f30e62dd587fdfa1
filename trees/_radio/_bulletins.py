"""What the coordinator tells anyone who listens, as versioned JSON in std_msgs/String."""

from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from multicap_bt.trees._coverage._certainty import Certainty
from multicap_bt.trees._coverage._passes import ZoneTally
from multicap_bt.trees._findings import Finding
from multicap_bt.trees._incidents import Incident
from multicap_bt.trees._lifecycles import Phase

VERSION = 1
STATUS, ACCOUNT = "status", "account"  # topics under the fleet's name


class Status(Struct, frozen=True, kw_only=True):
    """Each tick."""

    version: int = VERSION
    mission: str
    time: float  # ROS time
    phase: Phase
    reason: str
    is_held: bool  # only a person can make it go on
    covered_cells: int
    open_cells: int
    robots: dict[str, str]  # each one's standing
    in_touch: list[str] = []  # the robots that it hears, and that have heard it
    floor_m2: tuple[float, float] | None = None  # on a floor: swept, and thought to be still to sweep
    pass_number: int = 1  # which the cells and the floor are of


class Account(Struct, frozen=True, kw_only=True):
    """Once, at the end: what the coordinator holds to be true. A cell is row * columns + column."""

    version: int = VERSION
    mission: str
    outcome: Phase
    reason: str
    duration_s: float
    origin: tuple[float, float, float]  # of cell 0's outer corner, in the map frame
    cell_size: float
    columns: int
    covered: list[int]
    left: dict[str, list[int]]  # by the reason
    subareas: list[list[int]]
    incidents: list[Incident]
    dropped: dict[str, int]  # messages that it refused, by the reason
    rechecked_from: float | None
    immobile: list[str]  # stopped, retired or failed
    parked: list[str]
    added_zones: bytes | None  # the forbidden pixels, packed and deflated, if the operator added any
    swept: bytes | None = None  # on a floor, the pixels that were swept, likewise
    certainty: Certainty | None = None
    findings: list[Finding] = []
    zones: list[ZoneTally] = []
    passes_began: list[float] = []  # all but the first; `covered`, `swept` and `zones` are of the last
    heard: list[int] = []  # the cells from which a robot's report has arrived
    silent: list[int] = []  # those that robots covered out of the radio's reach, and were never heard from


Bulletin = TypeVar("Bulletin", Status, Account)


def decode(kind: type[Bulletin], message: Any) -> Bulletin | None:
    """None for what is not a bulletin of this version."""
    try:
        bulletin = msgspec.json.decode(message.data, type=kind)
    except (msgspec.DecodeError, RecursionError):
        return None
    return bulletin if bulletin.version == VERSION else None


def encode(bulletin: Status | Account) -> str:
    return msgspec.json.encode(bulletin).decode()
