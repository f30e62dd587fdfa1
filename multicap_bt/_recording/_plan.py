"""How much a recorder keeps, and how often it writes."""

import math
from dataclasses import dataclass, replace
from typing import Literal

Detail = Literal["auto", "full", "light"]

FULL_TEAM = 8  # robots; `auto` keeps the inputs of no larger team in a rehearsal
FULL_BYTES = 500_000_000  # and of none once the file is this large


@dataclass(frozen=True)
class Cadence:
    rehearsed: bool  # every station is in this process
    simulated: bool = True  # every station is on one clock, which does not keep to the time of day
    period: float = math.inf  # s between writes, where the host does not call `flush` itself
    inputs_until: float = math.inf  # bytes of file
    data_every: int = 1  # ticks between looks at feedback and data, while no status changes
    pose_every: int = 1  # ticks between standard messages
    scan_every: int = 1


def field_plan(detail: Detail, simulated: bool) -> Cadence:
    plan = Cadence(False, simulated, period=0.45)
    return replace(plan, inputs_until=0, scan_every=10) if detail == "light" else plan


def rehearsal_plan(detail: Detail, robots: int, is_watched: bool = False) -> Cadence:
    if detail == "full":
        return Cadence(True, scan_every=5)
    data_every = 1 if is_watched else 5
    if detail == "light" or robots > FULL_TEAM:
        return Cadence(True, inputs_until=0, data_every=data_every, pose_every=10, scan_every=100)
    return Cadence(True, inputs_until=FULL_BYTES, data_every=data_every, pose_every=10, scan_every=10)
