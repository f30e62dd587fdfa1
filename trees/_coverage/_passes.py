"""The leaves that see each zone through, and begin the next pass."""

from msgspec import Struct

from multicap_bt.planners._mapping._occupancy import UNSEEN, is_occupied
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._nodes import FAILURE, SUCCESS, Answer, Result, action, condition


class ZoneTally(Struct, frozen=True):
    """As the coordinator knows it, in this pass."""

    name: str
    swept_m2: float
    open_m2: float  # all that is not known to be solid or forbidden


@action("Go back for zones")
def go_back_for_zones(fleet: FleetState) -> Result:
    """A zone that is tucked in where no robot fits may still be swept from the cells beside it."""
    cells = set(fleet.coverage.cells_beside_zone(fleet.reach())) - fleet.wrap_up.swept_again
    fleet.wrap_up.swept_again |= cells
    opened = fleet.survey.reopen(sorted(cells))
    return SUCCESS if opened else FAILURE, f"{len(opened)} cells to sweep them from"


@condition("Another pass?")
def is_pass_due(fleet: FleetState) -> Answer:
    is_due = fleet.passes.number < fleet.briefing.passes and bool(fleet.workers())
    return is_due, f"this is pass {fleet.passes.number} of {fleet.briefing.passes}"


@action("Begin the next pass")
def begin_pass(fleet: FleetState) -> Result:
    fleet.passes.missed = zones_missed(fleet, tally_zones(fleet))
    fleet.passes.began_at.append(fleet.elapsed)
    fleet.start_covering_again()
    return SUCCESS, f"pass {fleet.passes.number} of {fleet.briefing.passes}"


def tally_zones(fleet: FleetState) -> list[ZoneTally]:
    """A wide tool may reach through a thin wall, so only floor that has been seen counts as swept."""
    survey, each, tallies = fleet.survey, fleet.layout.resolution**2, []
    for zone in fleet.briefing.zones:
        odds = survey.pixels[zone.box]
        pixels = zone.pixels() & ~is_occupied(odds)
        swept = pixels & (odds != UNSEEN) & fleet.coverage.done_in(zone.box)
        tallies.append(ZoneTally(zone.name, *(round(int(part.sum()) * each, 6) for part in (swept, pixels))))
    return tallies


def zones_missed(fleet: FleetState, tallies: list[ZoneTally]) -> list[str]:
    """Those of which nothing was swept, in this pass or in an earlier one."""
    earlier = set(fleet.passes.missed)
    return [zone.name for zone in tallies if not zone.swept_m2 or zone.name in earlier]
