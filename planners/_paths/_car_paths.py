"""Stringing strokes together into one path that a car can drive without turning on the spot."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._control._curves import LocalPose, advance
from multicap_bt.planners._layout import bearing, turn_at
from multicap_bt.planners._paths._shunting import find_moves
from multicap_bt.planners._paths._smoothing import around_arc, rounded
from multicap_bt.planners._paths._window import Window
from multicap_bt.planners._patterns._order import way_to

_PIECE = 0.3  # rad of an arc for each corner of the polygon that stands in for it
_REVERSE_SWEEPING = 0.5  # what each pixel of a stroke costs on top when it is driven backwards


def string_for_car(window: Window, strokes: list[list[Point]], length: float) -> tuple[list[Point], bool]:
    """As for any robot. A stroke that the car finds no way onto is left out."""
    path, yaw, gear = [window.start], window.heading, 0.0
    for stroke in strokes:
        if length < 0:
            return path, False
        along = _carried_on(rounded(window, [(point, math.inf) for point in stroke]), path[-1])
        if not (moves := _moves_onto(window, (*path[-1], yaw), gear, along)):
            continue
        onward: list[Point] = []
        pose = *path[-1], yaw
        for distance, turn in moves:
            onward += _polygon(pose, distance, turn)
            pose, gear = advance(pose, distance, turn), distance
        yaw = pose[2]
        if len(along) > 1:
            gear = math.cos(bearing(along[0], along[1]) - yaw)
            yaw = bearing(along[-2], along[-1]) + math.pi * (gear < 0)
        onward += along
        length -= sum(map(math.dist, [path[-1], *onward], onward))
        path += onward
    return path, True


def drivable_parts(window: Window, points: list[Point]) -> Iterator[list[Point]]:
    """An outline, cut at each corner that is too tight for the car."""
    part, used = points[:1], 0.0  # of the last leg, by the corner before it
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        turn, radius = turn_at(before, corner, after), window.kit.car_radius
        cut, heading = radius * math.tan(abs(turn) / 2), bearing(before, corner)
        part.append(corner)
        fits = abs(turn) < 1.7 and used + cut <= math.dist(before, corner) and cut <= math.dist(corner, after)
        arc = around_arc(advance((*corner, heading), -cut, 0.0)[:2], heading, turn, radius) if fits else []
        if fits and all(window.is_clear(a, b) for a, b in pairwise(arc)):
            used = cut
        else:
            yield part
            part, used = [corner], 0.0
    yield part + points[1:][-1:]


def _carried_on(stroke: list[Point], here: Point) -> list[Point]:
    """A car that is already on a stroke needs some length in which to line up with it."""
    if len(stroke) < 2 or (away := math.dist(here, stroke[0])) > 2.5:
        return stroke
    skip = min(4 + 3 * away, 0.9 * math.dist(stroke[0], stroke[1]))
    return [advance((*stroke[0], bearing(stroke[0], stroke[1])), skip, 0.0)[:2], *stroke[1:]]


def _moves_onto(
    window: Window, pose: LocalPose, gear: float, stroke: list[Point]
) -> list[tuple[float, float]]:
    kit, goal = window.kit, [*stroke[0], 0.0, -1.0]
    if len(stroke) > 1:
        goal[2:] = bearing(stroke[0], stroke[1]), _REVERSE_SWEEPING * sum(map(math.dist, stroke, stroke[1:]))
    to_go, block = way_to(window, stroke[0])
    start = np.array([*pose, gear])
    moves = find_moves(window.field, to_go, block, start, np.array(goal), kit.car_radius, kit.room)
    return [(length, turn) for length, turn in moves.tolist() if abs(length) > 1e-3]


def _polygon(start: LocalPose, length: float, turn: float) -> list[Point]:
    end = advance(start, length, turn)[:2]
    if abs(turn) < 1e-9:
        return [end]
    return [*around_arc(start[:2], start[2] + math.pi * (length < 0), turn, abs(length / turn), _PIECE), end]
