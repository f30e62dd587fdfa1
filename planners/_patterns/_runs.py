"""Boustrophedon on a floor: runs of lanes side by side, each driven against the one before."""

import math
from collections.abc import Iterator
from itertools import product

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._paths._window import Window
from multicap_bt.planners._patterns._lanes import Lanes
from multicap_bt.planners._patterns._strokes import Stroke

_STAGGER = 3.0  # lanes' widths by which two ends may differ, and a robot still turn from one into the other


def boustrophedon_runs(window: Window, lanes: Lanes) -> Iterator[list[Stroke]]:
    """A run ends where an obstacle parts its lanes or cuts them short."""
    runs: list[list[Stroke]] = []
    last: list[list[Stroke]] = []  # the runs that reached the lane before
    for lane in lanes:
        reached = []
        for stroke in lane:
            if run := next((run for run in last if _are_abreast(window, run[-1], stroke)), None):
                last.remove(run)
            else:
                runs.append(run := [])
            run.append(stroke)
            reached.append(run)
        last = reached
    for run in runs:
        yield _back_and_forth(window.start, run)


def _are_abreast(window: Window, one: Stroke, other: Stroke) -> bool:
    pairs = [(one.points[end], other.points[end]) for end in (0, -1)]
    return all(math.dist(*pair) < _STAGGER * window.kit.spacing and window.is_clear(*pair) for pair in pairs)


def _back_and_forth(start: Point, run: list[Stroke]) -> list[Stroke]:
    """From whichever of its four corners is nearest."""
    corners = product((run, run[::-1]), (1, -1))
    run, way = min(corners, key=lambda corner: math.dist(start, corner[0][0].points[:: corner[1]][0]))
    return [Stroke(stroke.points[:: way * (-1) ** number], stroke.value) for number, stroke in enumerate(run)]
