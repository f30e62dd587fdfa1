"""How a recorded LiDAR falls short, in the terms in which a rehearsal's site does."""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from multicap_bt.hardware import Pose, Scan
from multicap_bt.hardware._ros._silence import LEAST_RETURNS, sectors_of, share_of_returns
from multicap_bt.planners._arrays import Bools, Floats, Ints
from multicap_bt.sim._returns import _EDGE, _NEAREST_GHOST, _NOISE_DOUBLES_AT
from multicap_bt.sim._site import CYCLE

_Points = NDArray[np.complex128]

_SMOOTH = 0.15  # m between neighbouring returns from one surface
_MARGIN = 0.1  # of a gap, at each end; a return there is taken for noise
_LEAST_EDGES = 30
_NOISE_BINS = np.geomspace(1e-4, 0.5, 200)  # m
_SEEING = 1 / 3  # of the beams with a return, from which a fall to none is a cover


class LidarFigures:
    """It tells a flaw from the scene by a beam's neighbours."""

    def __init__(self) -> None:
        self._bends = np.zeros(len(_NOISE_BINS) - 1)  # a histogram
        self._flanked = self._dropouts = self._ghosts = self._telling = 0.0
        self._edges = [np.zeros((0, 3))]  # a point in the gap behind each, and 1 if it is a return
        self._scans = self._blind = self._beams = self._open = 0
        self._is_blind = self._was_seeing = False
        self._sectors = np.zeros(360, bool)
        self._longest = self._range_max = self._sweep = 0.0
        self._ends = np.zeros(0, complex)  # of the last scan, in the map frame
        self._suspects = np.zeros(0, complex)

    def see(self, first: Pose, last: Pose, scan: Scan) -> None:
        ranges, returns = scan.ranges, share_of_returns(scan.ranges)
        self._is_blind = returns < LEAST_RETURNS and (self._is_blind or self._was_seeing)
        self._was_seeing = returns >= _SEEING
        self._scans = self._scans + 1
        self._blind = self._blind + self._is_blind
        self._range_max, self._sweep = scan.range_max, scan.sweep_time
        if self._is_blind or len(ranges) < 5:
            return
        self._sectors[sectors_of(scan.bearings[ranges > 0])] = True
        self._longest = max(self._longest, float(ranges[np.isfinite(ranges)].max(initial=0)))
        known = np.where(np.isfinite(ranges), ranges, np.nan)
        before, left, own, right, after = sliding_window_view(known, 5).T
        is_flanked = np.abs(left - right) < _SMOOTH
        self._flanked += np.count_nonzero(is_flanked)
        self._dropouts += np.count_nonzero(is_flanked & np.isnan(own))
        self._beams += len(own)
        self._open += int(np.isinf(sliding_window_view(ranges, 5)).all(axis=1).sum())

        # Along a straight wall, the inverse of the range changes evenly.
        bend = (own - 2 / (1 / left + 1 / right)) / (math.sqrt(1.5) * (1 + own / _NOISE_DOUBLES_AT))
        self._bends += np.histogram(np.abs(bend[is_flanked & (own > 0)]).clip(_NOISE_BINS[0]), _NOISE_BINS)[0]

        step = np.abs(right - left)
        is_sudden = (
            np.maximum(abs(before - left), abs(after - right)) < step / 8
        )  # unlike a wall seen edge on
        is_edge = (_EDGE[0] < step) & (step < _EDGE[1]) & is_sudden
        depth = (own - np.minimum(left, right))[is_edge] / step[is_edge]
        ends, edges = _ends(first, last, scan, known), 2 + np.flatnonzero(is_edge)
        aside = np.abs(depth - 0.5)
        # A clean edge shows twice, at the beam on each side of it.
        weights = np.where(aside < 0.5 - _MARGIN, 1.0, 0.5) * (aside <= 0.5 + _MARGIN)
        gaps = np.where(weights == 1, ends[edges], (ends[edges - 1] + ends[edges + 1]) / 2)
        self._edges.append(np.column_stack([gaps.real, gaps.imag, weights]))

        is_lone = is_flanked & (own < np.minimum(left, right) - _EDGE[0])
        room = (
            np.minimum(left, right)[is_flanked] - _NEAREST_GHOST
        )  # a ghost just before a wall does not show
        self._telling += float((1 - _EDGE[0] / np.maximum(room, _EDGE[0])).sum())
        self._count_ghosts(ends, 2 + np.flatnonzero(is_lone))

    def keys(self, lidar_range: float, is_clear: Callable[[Floats], Bools]) -> dict[str, float]:
        """`is_clear` says which points are open floor. A return in any other gap may be from a side."""
        reach = min(self._range_max, lidar_range)
        is_short = self._open > 0.02 * self._beams and self._longest < 0.9 * reach
        gaps = np.concatenate(self._edges)
        weights = gaps[is_clear(gaps[:, :2]), 2]
        edges = float(weights.sum())
        mixed = {"mixed_returns": min(float((weights == 1).sum()) / (1 - 2 * _MARGIN) / max(edges, 1), 1.0)}
        return {
            "range_noise": self._noise(),
            "dropouts": self._dropouts / max(self._flanked, 1),
            "ghosts": self._ghosts / max(self._telling, 1),
            **(mixed if edges >= _LEAST_EDGES else {}),
            "view": self._view(),
            "reach": max(self._longest if is_short else reach, 0.1),
            "blinded": CYCLE * self._blind / max(self._scans, 1),
        }

    @property
    def is_rolling(self) -> bool:
        return self._sweep > 0

    def _count_ghosts(self, ends: _Points, lone: Ints) -> None:
        """A lone return may be a chair's leg. It is a ghost if neither the last scan nor the next has it."""
        suspects, self._suspects = self._suspects, _unmatched(ends[lone], self._ends)
        self._ends = ends[np.isfinite(ends)]
        self._ghosts += len(_unmatched(suspects, self._ends))

    def _noise(self) -> float:
        """A standard deviation without its outliers, which are corners."""
        sizes, sigma = np.sqrt(_NOISE_BINS[1:] * _NOISE_BINS[:-1]), _SMOOTH / 3
        for _ in range(10):
            counts = self._bends * (sizes < 3.5 * sigma)
            sigma = math.sqrt(counts @ sizes**2 / max(counts.sum(), 1))
        return sigma if sigma > 2 * _NOISE_BINS[0] else 0.0

    def _view(self) -> float:
        seen = np.flatnonzero(self._sectors)
        widest = np.diff(seen, append=seen[0] + 360).max() - 1 if len(seen) else 0
        return math.tau if widest < 10 else max(math.radians(360 - widest), 0.1)


def _ends(first: Pose, last: Pose, scan: Scan, ranges: Floats) -> _Points:
    shares = np.linspace(0, 1, len(ranges))
    places = complex(first.x, first.y) + shares * complex(last.x - first.x, last.y - first.y)
    yaws = first.yaw + shares * math.remainder(last.yaw - first.yaw, math.tau)
    return places + np.exp(1j * yaws) * (complex(*scan.origin) + ranges * np.exp(1j * scan.bearings))


def _unmatched(points: _Points, others: _Points) -> _Points:
    return points[np.abs(points[:, None] - others).min(axis=1, initial=math.inf) > _SMOOTH]
