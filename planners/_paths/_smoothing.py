"""Stringing strokes together into one path with rounded corners, for a robot that can turn on the spot."""

import math
from itertools import pairwise

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._layout import bearing, turn_at, wrap
from multicap_bt.planners._paths._window import Window

GENTLE = 0.45  # rad; the course rounds a corner this slight by itself
_ON_STROKE = 0.8  # how far a rounded corner may stray from a stroke
_NEAR = 2.5  # a stroke that begins this near is simply carried on into
_TIGHTEST = 1.0  # radius; anything less is no quicker than turning on the spot

Bend = tuple[Point, float]  # with how far the path may stray from it


def string_together(window: Window, strokes: list[list[Point]], length: float) -> tuple[list[Point], bool]:
    """A path from the site's start through at least `length` of the strokes, and whether that was all."""
    corners: list[Bend] = [(window.start, 0.0)]
    heading: float | None = window.heading
    for stroke in strokes:
        if length < 0:
            return rounded(window, corners), False
        if onward := _onto(window, corners[-1][0], heading, stroke):
            length -= sum(math.dist(a[0], b[0]) for a, b in pairwise([corners[-1], *onward]))
            corners += onward
            heading = bearing(corners[-2][0], corners[-1][0]) if len(stroke) > 1 else None
    return rounded(window, corners), True


def _onto(window: Window, here: Point, heading: float | None, stroke: list[Point]) -> list[Bend] | None:
    """The way to a stroke and along it. It overshoots both ends a little, so that turns cut into neither."""
    kit, away = window.kit, math.dist(here, stroke[0])
    along = [(point, _ON_STROKE) for point in stroke]
    course = bearing(stroke[0], stroke[1]) if len(stroke) > 1 else None
    if away < _NEAR and course is not None:
        rest = math.dist(stroke[0], stroke[1])
        merge = _ahead(stroke[0], course, 6 * away + 1) if rest > 6 * away + 3 else stroke[1]
        if window.is_clear(here, merge):
            return [(merge, _ON_STROKE), *along[1 + (merge == stroke[1]) :]]
    if not (way := window.way(here, stroke[0])):
        return None
    radius = min(0.8 * kit.turn, away / 2)
    out = _lead(window, here, heading, bearing(here, way[0]), radius)
    into = _lead(
        window,
        stroke[0],
        None if course is None else course + math.pi,
        bearing(stroke[0], [here, *way][-2]),
        radius,
    )
    if (out, into) != (here, stroke[0]) and (between := window.way(out, into)):
        way = [out, *between, stroke[0]]
    return [*((point, math.inf) for point in way[:-1]), *along]


def _lead(window: Window, end: Point, heading: float | None, towards: float, radius: float) -> Point:
    """The corner beyond a stroke's end at which to turn."""
    if heading is None or (turn := abs(wrap(towards - heading))) < GENTLE:
        return end
    length = radius * math.tan(min(turn, math.pi / 2) / 2)
    leads = (_ahead(end, heading, length * share) for share in (1.0, 0.7, 0.4) if length * share > _TIGHTEST)
    return next((lead for lead in leads if window.is_clear(end, lead)), end)


def rounded(window: Window, corners: list[Bend]) -> list[Point]:
    corners = [corners[0], *(b for a, b in pairwise(corners) if math.dist(a[0], b[0]) > 1e-3)]
    points = [point for point, _ in corners]
    turns = [0.0, *map(turn_at, points, points[1:], points[2:]), 0.0]
    radii = [
        min(window.kit.car_radius or window.kit.turn, stray / max(1 / math.cos(turn / 2) - 1, 1e-9))
        if abs(turn) < 3
        else 0.0
        for (_, stray), turn in zip(corners, turns, strict=False)
    ]
    cuts = [radius * math.tan(abs(turn) / 2) for radius, turn in zip(radii, turns, strict=False)]
    path = points[:1]
    for i in range(1, len(points) - 1):
        share = min(math.dist(points[i], points[j]) / max(cuts[i] + cuts[j], 1e-9) for j in (i - 1, i + 1))
        path += _fillet(window, points[i - 1], points[i], turns[i], radii[i] * min(share, 1.0))
    return path + points[1:][-1:]


def _fillet(window: Window, before: Point, corner: Point, turn: float, widest: float) -> list[Point]:
    if abs(turn) > GENTLE:
        heading = bearing(before, corner)
        for radius in (widest, 0.6 * widest, 0.3 * widest):
            if radius < _TIGHTEST:
                break
            start = _ahead(corner, heading, -radius * math.tan(abs(turn) / 2))
            points = around_arc(start, heading, turn, radius)
            if all(window.is_clear(a, b) for a, b in pairwise(points)):
                return points
    return [corner]


def around_arc(
    start: Point, heading: float, turn: float, radius: float, piece: float = GENTLE
) -> list[Point]:
    """Gentle corners whose legs touch an arc, so that rounding them gives that arc."""
    count = max(math.ceil(abs(turn) / piece), 1)
    half_leg, points = radius * math.tan(abs(turn) / count / 2), []
    for k in range(count):
        start = _ahead(start, heading + turn * k / count, half_leg * (2 if k else 1))
        points.append(start)
    return points


def in_short_legs(path: list[Point], longest: float) -> list[Point]:
    """The points after the first, less needless ones, with long legs divided, as ground goes by legs."""
    corners = path[:1]
    for point, following in zip(path[1:], [*path[2:], None], strict=False):
        if math.dist(corners[-1], point) > 0.02 and (
            not following or abs(turn_at(corners[-1], point, following)) > 1e-6
        ):
            corners.append(point)
    points: list[Point] = []
    for (x1, y1), (x2, y2) in pairwise(corners):
        count = math.ceil(math.hypot(x2 - x1, y2 - y1) / longest)
        points += [(x1 + (x2 - x1) * k / count, y1 + (y2 - y1) * k / count) for k in range(1, count + 1)]
    return points


def _ahead(point: Point, heading: float, distance: float) -> Point:
    return point[0] + distance * math.cos(heading), point[1] + distance * math.sin(heading)
