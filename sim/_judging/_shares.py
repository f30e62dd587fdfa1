"""A run's figures for each zone, and for each pass."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from multicap_bt.planners._arrays import Bools
from multicap_bt.sim._judging._coverable import under_zone
from multicap_bt.sim._scenario import Scenario


@dataclass(frozen=True)
class ZoneFigures:
    name: str
    floor_m2: float
    coverable_m2: float
    swept_m2: float
    covered_fraction: float  # of its floor, within reach or not


@dataclass(frozen=True)
class PassFigures:
    began_s: float
    covered_at_s: float  # when it covered its last new floor
    covered_fraction: float  # of the coverable floor


def zone_figures(scenario: Scenario, coverable: Bools, swept: Bools) -> Iterator[ZoneFigures]:
    """A zone's fine pixels fare as the world's pixels under them do, so no zone is too small to count."""
    each = scenario.briefing.layout.resolution**2
    for zone in scenario.briefing.zones:
        counts = np.zeros(3, int)
        for under in under_zone(scenario, zone):
            counts += [np.count_nonzero(pixels[under]) for pixels in (scenario.world.free, coverable, swept)]
        floor, within_reach, done = (counts * each).round(6).tolist()
        yield ZoneFigures(zone.name, floor, within_reach, done, done / (floor or 1.0))
