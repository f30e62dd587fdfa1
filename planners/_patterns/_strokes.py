"""Strokes: the stretches of a curve that are worth driving."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from multicap_bt.planners._arrays import Bytes, Floats, Point, kernel
from multicap_bt.planners._coverage._swath import gains
from multicap_bt.planners._paths._window import Kit

BARRED = -1e9  # in place of a gain, where the robot does not fit


@dataclass(frozen=True)
class Stroke:
    """A polyline that may be driven from either end. A single point may be reached from any side."""

    points: list[Point]
    value: float  # pixels that it sweeps and no stroke laid out before it does


def worthwhile(marks: Bytes, kit: Kit, curve: Floats, fits: np.ndarray) -> Iterator[slice]:
    """The stretches of a curve, sampled about a pixel apart, that sweep enough to pay for themselves.

    Each must be marked as swept before the next is asked for.
    """
    price = kit.worth * np.hypot(*np.diff(curve, axis=0, prepend=curve[:1]).T)
    for first, stop in _stretches(marks, kit, curve, fits, price):
        # The tool's front edge meets floor a radius early, so only driving it backwards shows where to begin.
        profit = np.cumsum(gains(marks, curve[first:stop][::-1].copy(), kit.tool) - price[first:stop][::-1])
        if profit.max() > kit.worth * kit.detour / 2:
            yield slice(stop - 1 - int(profit.argmax()), stop)


def _stretches(
    marks: Bytes, kit: Kit, curve: Floats, fits: np.ndarray, price: Floats
) -> list[tuple[int, int]]:
    profits = np.full(len(curve), BARRED)
    profits[fits] = gains(marks, curve[fits], kit.tool) - price[fits]
    return best_runs(profits, kit.worth * kit.detour + 1e-3)[1]


@kernel()
def best_runs(profits: Floats, fee: float) -> tuple[float, list[tuple[int, int]]]:
    """The most profit to be had, and the runs (first, stop) that have it, when each run costs a fee."""
    count = len(profits)
    begins, ends = np.zeros(count + 1, np.bool_), np.zeros(count + 1, np.bool_)
    inside, outside = -np.inf, 0.0
    for i in range(count + 1):
        ends[i] = inside > outside
        outside = max(outside, inside)
        begins[i] = outside - fee >= inside
        inside = max(inside, outside - fee) + (profits[i] if i < count else 0.0)
    runs, i = [(0, 0) for _ in range(0)], count
    while i > 0:
        stop, i = i, i - 1
        if ends[stop]:
            while not begins[i]:
                i -= 1
            runs.insert(0, (i, stop))
    return outside, runs
