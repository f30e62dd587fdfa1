"""Whether a run kept the promise: all within reach covered, nothing touched, nothing falsely claimed.

On an imperfect site it allows for the pose error: the furthest that drift and creep, but no `pose_jump`, took
a localiser from the truth.

- A claim is false if it lies further than that from every tool's true track.
- `complete` is false if under 96% of the coverable floor was swept. Cars leave corners on any site, so with
  only cars at work, at most 4% may be held to be swept and not be.
- A body may overlap a keep-out zone by the error, but its centre may never enter. Floor within twice the
  error of a zone may be left.
- A person who has stayed within 1 m of one place for the last 30 s counts as an obstacle. Floor that the
  coordinator reports as left to people is no claim.

A robot that takes a `pose_jump` in its stride still answers for the floor within its reach. One that has said
that it is lost is out of work while the jump lasts.
"""

import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from scipy import ndimage

from multicap_bt.sim._judging._coverable import resample
from multicap_bt.sim._judging._leftovers import EDGES
from multicap_bt.sim._judging._metrics import Metrics, measure
from multicap_bt.sim._judging._terrain import time_cap
from multicap_bt.sim._judging._trespass import trespasses
from multicap_bt.sim._scenario import DROP, Record, Scenario
from multicap_bt.trees._coverage._ending import DISTURBED
from multicap_bt.trees._incidents import Incident

Flaw = Literal[
    "contact",
    "fall",
    "hang",
    "false_claim",
    "floor_left",
    "incomplete",
    "keep_out",
    "unplanned_error",
    "exception",
]

_LEAST_SWEPT = 0.96  # of the coverable floor, for `complete` to be true on an imperfect site


@dataclass(frozen=True)
class Breach:
    kind: Flaw
    detail: str


def judge(scenario: Scenario, record: Record | Exception, metrics: Metrics | None = None) -> list[Breach]:
    """The ways in which a run failed, given its record or what it raised. `metrics` saves measuring again."""
    if isinstance(record, Exception):
        frames = traceback.extract_tb(record.__traceback__)
        place = "".join(f" ({Path(frame.filename).name}:{frame.lineno})" for frame in frames[-1:])
        return [Breach("exception", f"{type(record).__name__}: {record}{place}")]
    metrics = metrics or measure(scenario, record)
    checks: dict[Flaw, Iterator[str]] = {
        "contact": (
            f"{contact.robot} touched {contact.other or 'a wall'} at {contact.time:.1f} s"
            for contact in record.contacts
            if contact.other != DROP
        ),
        "fall": (f"{each.robot} fell at {each.time:.1f} s" for each in record.contacts if each.other == DROP),
        "false_claim": _false_claims(scenario, record, metrics),
        "keep_out": trespasses(scenario, record),
        "unplanned_error": (
            f"{incident.text}, at {incident.noticed:.1f} s"
            for incident in record.incidents
            if _is_unplanned(scenario, incident)
        ),
        "floor_left": _floor_left(scenario, metrics),
    }
    failures = [Breach(kind, first) for kind, found in checks.items() if (first := next(found, None))]
    if record.times[-1] >= time_cap(scenario):
        failures.append(Breach("hang", f"still running after {record.times[-1]:.0f} simulated seconds"))
    elif record.outcome != "complete":
        failures.append(Breach("incomplete", record.reason))
    return failures


def _false_claims(scenario: Scenario, record: Record, metrics: Metrics) -> Iterator[str]:
    """The poses' error excuses the rim of each stroke, but not what the rims add up to."""
    if metrics.false_claims:
        yield f"{metrics.false_claims} claimed, not covered"
    if scenario.site.is_ideal or record.swept is None or record.outcome != "complete":
        return
    world, layout = scenario.world, scenario.briefing.layout
    missed = metrics.coverable & (metrics.covered_by < 0)
    workers = [member for member in scenario.briefing.team if member.name not in record.out_of_work]
    placings = (layout.frame, layout.resolution), (world.frame, world.resolution)
    forbidden = scenario.briefing.forbidden if record.final_forbidden is None else record.final_forbidden
    if (zones := resample(forbidden, placings[0], missed.shape, placings[1], False) & world.free).any():
        # A robot keeps its pose's error from a zone, and may be off by as much again.
        missed &= ndimage.distance_transform_edt(~zones) * world.resolution > 2 * record.pose_error
    if (owned := record.left.get(DISTURBED)) is not None:  # the operator was told, so nothing was claimed
        missed &= ~resample(owned, (layout.frame, layout.cell_size), missed.shape, placings[1], False)
    if all(member.body.motion == "car" for member in workers):
        # A car leaves corners even on an ideal site, and knows it. It answers for what it says it swept.
        missed &= resample(record.swept, placings[0], missed.shape, placings[1], False)
    if (
        share := missed.sum() / max((metrics.coverable | (metrics.covered_by >= 0)).sum(), 1)
    ) > 1 - _LEAST_SWEPT:
        yield f"reported complete, but {share:.1%} of the coverable floor that it answers for was not swept"


def _floor_left(scenario: Scenario, metrics: Metrics) -> Iterator[str]:
    """On a ROS map a round tool always leaves slivers, so only a patch as large as a cell counts."""
    least = 0.0 if scenario.world.by_cell else scenario.briefing.layout.cell_size**2
    for left in metrics.left:
        largest = left.patches[0]
        if left.coverable and left.reason != EDGES and largest.area_m2 >= least:
            yield f"{left.area_m2:.4g} m², the most at ({largest.x:.1f}, {largest.y:.1f}): {left.reason}"


def _is_unplanned(scenario: Scenario, incident: Incident) -> bool:
    if incident.code not in ("behaviour_failed", "coordinator_failed"):
        return False
    return not any(
        fault.robot == incident.robot and f"a rehearsed {fault.kind.replace('_', ' ')}" in incident.detail
        for fault in scenario.faults
    )
