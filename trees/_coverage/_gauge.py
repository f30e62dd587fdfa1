"""How many square metres of a floor are swept, and how many are still to be."""

import math

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools
from multicap_bt.planners._coverage._swath import SWEPT, UNSWEPT
from multicap_bt.planners._mapping._occupancy import UNSEEN, is_occupied
from multicap_bt.planners._mapping._tiling import OBSTACLE
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._coordinator._state import FleetState

_SAMPLES = 250_000  # pixels, so that a reading takes a few milliseconds however large the floor
_SLIVER = 3  # pixels; robots leave what is narrower


class FloorGauge:
    def __init__(self, briefing: Briefing, coverable: Bools | None = None) -> None:
        """`coverable` are the fine pixels within reach, which only a simulator knows beforehand."""
        wanted = coverable if coverable is not None else briefing.zone
        wanted, layout = ~briefing.forbidden if wanted is None else wanted, briefing.layout
        rows, cols = (np.flatnonzero(wanted.any(axis=axis)).tolist() or [0] for axis in (1, 0))
        step = math.ceil(math.sqrt((rows[-1] - rows[0] + 1) * (cols[-1] - cols[0] + 1) / _SAMPLES))
        self._part = np.s_[rows[0] : rows[-1] + 1 : step, cols[0] : cols[-1] + 1 : step]
        self._wanted, self._each = wanted[self._part].copy(), (step * layout.resolution) ** 2
        self._is_known = coverable is not None
        self._worth_a_visit = np.ones((max(round(_SLIVER / step), 1),) * 2, bool)
        self._rows, self._cols = (
            np.arange(part.start, part.stop, step) // layout.pixels_per_cell for part in self._part
        )

    def swept(self, fleet: FleetState) -> float | None:
        """None where cells are covered."""
        if fleet.coverage.marks is None:
            return None
        swept = (fleet.coverage.marks[self._part] == SWEPT) & self._wanted
        if not self._is_known:
            swept &= ~is_occupied(fleet.survey.pixels[self._part])
        return round(int(np.count_nonzero(swept)) * self._each, 3)

    def unswept(self, fleet: FleetState) -> float:
        assert fleet.coverage.marks is not None
        left = (fleet.coverage.marks[self._part] == UNSWEPT) & self._wanted
        count = np.count_nonzero(left) if self._is_known else self._estimate(fleet, left)
        return round(float(count) * self._each, 3)

    def _estimate(self, fleet: FleetState, left: Bools) -> float:
        """Unseen ground counts for less the more that walls close in what has been seen of the zone."""
        survey, shape = fleet.survey, (fleet.layout.rows, fleet.layout.cols)
        cells = ((fleet.open_cells() | survey.is_left()) & ~survey.covered).reshape(shape)
        # A cell with no room for a waypoint is swept from its neighbours.
        cells |= ndimage.binary_dilation(cells) & (survey.tiling.symbols == OBSTACLE).reshape(shape)
        pixels = survey.pixels[self._part]
        unseen, solid = pixels == UNSEEN, is_occupied(pixels)
        left = left & cells[self._rows][:, self._cols] & ~solid
        seen, hidden = self._wanted & ~unseen & ~solid, left & unseen
        frontier, walls = (_border(seen, other) for other in (hidden, solid & ~survey.forbidden[self._part]))
        openness = frontier / (frontier + walls) if walls else 1.0
        in_sight = ndimage.binary_opening(left & seen, self._worth_a_visit)
        return float(np.count_nonzero(in_sight) + openness**4 * np.count_nonzero(hidden))


def _border(one: Bools, other: Bools) -> int:
    sides = one[1:] & other[:-1], one[:-1] & other[1:], one[:, 1:] & other[:, :-1], one[:, :-1] & other[:, 1:]
    return sum(int(np.count_nonzero(side)) for side in sides)
