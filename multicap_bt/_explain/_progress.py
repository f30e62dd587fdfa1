"""How far a recorded run had got at one moment, and how long it had to go."""

from typing import Literal

from msgspec import Struct

from multicap_bt._recording._format import FleetEntry
from multicap_bt._recording._recording import Recording
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._lifecycles import ENDED

_RATE_FROM = 10.0  # s of work before any estimate
_RATE_OVER = 60.0  # s, on cells
# The last of a floor is scraps and journeys. So the share of the time that is left is about that of the floor
# to this power, and ending takes some seconds more. Both are fitted to generated floors and the examples.
_SLOWING, _ENDING = 0.85, 4.0


class Tally(Struct):
    phase: str
    reason: str
    covered: float
    total: float
    unit: Literal["cells", "m²"]
    left: float | None  # s
    estimated: bool  # the time left is
    is_total_known: bool
    pass_number: int  # which `covered` and `total` are of
    passes: int


def headway(recording: Recording, time: float) -> Tally | None:
    """A run that has ended knows its total and its time."""
    last = recording.fleet_at(recording.end)
    if not last or last.phase not in ENDED:
        return forecast(recording, time)
    if not (now := forecast(recording, time)):
        return None
    covered, unswept, _ = _amounts(recording, last, recording.end)
    now.total = covered + (unswept if last.open else 0)
    now.covered = min(now.covered, now.total)
    now.left, now.estimated, now.is_total_known = recording.end - time, False, True
    return now


def forecast(recording: Recording, time: float) -> Tally | None:
    """From nothing later than that moment, as a live viewer shows it."""
    if not (fleet := recording.fleet_at(time)):
        return None
    covered, unswept, is_known = _amounts(recording, fleet, time)
    is_floor, total, left = fleet.swept_m2 is not None, covered + unswept, None
    if fleet.phase == "running" and (worked := _worked(recording, time)) >= _RATE_FROM:
        if is_floor:
            left = _left_on_a_floor(fleet, unswept / total if total else 1.0, worked)
        else:
            left = _left_on_cells(recording, fleet, time)
    unit: Literal["cells", "m²"] = "m²" if is_floor else "cells"
    return Tally(
        fleet.phase, fleet.reason, covered, total, unit, left, True, is_known, fleet.pass_number, fleet.passes
    )


def _worked(recording: Recording, time: float) -> float:
    """Seconds until then, less those for which the fleet was held."""
    spells = recording.spells(COORDINATOR, 0.0, max(time, 0.0))
    ends = [*(spell.start for spell in spells[1:]), time]
    held = (
        end - max(one.start, 0.0) for one, end in zip(spells, ends, strict=True) if one.mood == "standing"
    )
    return time - sum(held)


def _left_on_a_floor(fleet: FleetEntry, share_left: float, worked: float) -> float | None:
    done = fleet.pass_number - share_left**_SLOWING  # passes' worth of time
    return worked * (fleet.passes - done) / done + _ENDING if done > 0 else None


def _left_on_cells(recording: Recording, fleet: FleetEntry, time: float) -> float | None:
    """At the rate of the last minute."""
    span, total = min(_RATE_OVER, time), fleet.covered + fleet.open
    earlier = recording.fleet_at(time - span)
    covered, passes = (earlier.covered, earlier.pass_number) if earlier else (0, 1)
    gained = fleet.covered - covered + (fleet.pass_number - passes) * total
    return (fleet.open + (fleet.passes - fleet.pass_number) * total) * span / gained if gained > 0 else None


def _amounts(recording: Recording, fleet: FleetEntry, time: float) -> tuple[float, float, bool]:
    """What is covered, what is not, and whether a rehearsal's true map said so."""
    if fleet.swept_m2 is None:
        return fleet.covered, fleet.open, False
    world = recording.world()
    if world and isinstance(true := world.state_at(time).data.get("floor (m²)"), list):
        return true[0], true[1], True
    return fleet.swept_m2, fleet.open_m2, False
