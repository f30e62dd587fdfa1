"""How much a recorder keeps, and how often it writes."""

import math
from dataclasses import dataclass, replace
from typing import Literal

Detail = Literal["auto", "full", "light"]

FULL_TEAM = 8  # robots; `auto` keeps the inputs of no larger team in a rehearsal
FULL_BYTES = 500_000_000  # and of none once the file is this large


@dataclass(frozen=True)
class Plan:
    rehearsed: bool  # every station is in this process, on one simulated clock
    period: float  # s between writes, where the host does not call `flush` itself
    inputs_until: float  # bytes of file
    pose_every: int  # ticks between standard messages
    scan_every: int


def field_plan(detail: Detail) -> Plan:
    full = Plan(rehearsed=False, period=0.45, inputs_until=math.inf, pose_every=1, scan_every=1)
    return replace(full, inputs_until=0, scan_every=10) if detail == "light" else full


def rehearsal_plan(detail: Detail, robots: int) -> Plan:
    if detail == "light" or (detail == "auto" and robots > FULL_TEAM):
        return Plan(rehearsed=True, period=math.inf, inputs_until=0, pose_every=10, scan_every=100)
    limit = FULL_BYTES if detail == "auto" else math.inf
    return Plan(rehearsed=True, period=math.inf, inputs_until=limit, pose_every=5, scan_every=10)
