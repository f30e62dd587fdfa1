"""Checking the starts and docks that a mission gives."""

import math
from dataclasses import replace

import numpy as np

from multicap_bt._maps import Document
from multicap_bt._mission._team import MapPose, Recruit
from multicap_bt._mission._zones import span_text
from multicap_bt.planners._arrays import Bools, Point
from multicap_bt.planners._layout import Layout
from multicap_bt.sim._scenario import World
from multicap_bt.trees._briefing import Member

_ON_CENTRE = 0.01  # m
_ROUNDING = 1e-6  # m


def check_starts(
    document: Document, team: list[Recruit], world: World, layout: Layout, forbidden: Bools, notes: list[str]
) -> list[Recruit]:
    """The same team, with robots of grid motion set exactly on their cells' centres."""
    checked: list[Recruit] = []
    for robot in team:
        if (start := robot.start) is not None:
            problem = _lack_of_room(robot, "start", start, world, layout, forbidden)
            if problem is None and robot.body.motion == "grid":
                start, problem = _centred(start, layout)
            if problem := problem or _crowding(robot, start, checked, layout.cell_size):
                raise robot.error(document, "start", f"its start {point_text(start)} {problem}")
            if abs(start[2]) > math.tau + 0.01:
                notes.append(f"The start yaw of {robot.name}, {start[2]:g}, is read as radians, not degrees.")
        checked.append(replace(robot, start=start))
    return checked


def check_docks(
    document: Document,
    recruits: list[Recruit],
    team: list[Member],
    world: World,
    layout: Layout,
    forbidden: Bools,
) -> list[Member]:
    """The same team with its docks. Each must hold its robot while every other dock holds its own."""
    docked: dict[int, Recruit] = {}  # by cell, each with its dock as its start
    members = []
    for robot, member in zip(recruits, team, strict=False):
        place = member.start[:2] if robot.dock.at_start else robot.dock.place
        if place is not None:
            pose = (*place, 0.0)
            problem = _lack_of_room(robot, "dock", pose, world, layout, forbidden)
            if problem is None and robot.body.motion == "grid":
                pose, problem = _centred(pose, layout)
            if problem is None:
                (cell,) = layout.cells_around(layout.frame.local_pose(*pose)[:2], 0)
                if cell in docked:
                    problem = (
                        f"is in the same cell as that of {docked[cell].name}. Give each a cell of its own."
                    )
            if problem := problem or _crowding(robot, pose, list(docked.values()), layout.cell_size):
                raise robot.error(document, "dock", f"its dock {point_text(pose)} {problem}")
            docked[cell], place = replace(robot, start=pose), pose[:2]
        members.append(replace(member, dock=place, standby=robot.standby))
    return members


def centre_in_map(layout: Layout, cell: int) -> Point:
    x, y = (layout.frame.to_map(layout.centre(cell)).round(6) + 0.0).tolist()
    return x, y


def point_text(point: Point | MapPose) -> str:
    return f"({round(point[0], 3):.10g}, {round(point[1], 3):.10g})"


def _lack_of_room(
    robot: Recruit, key: str, start: MapPose, world: World, layout: Layout, forbidden: Bools
) -> str | None:
    needed = robot.body.radius + robot.body.swing(layout.cell_size)
    x, y, _ = world.frame.local_pose(*start)
    rows, cols = world.free.shape
    if not (0 <= x <= cols * world.resolution and 0 <= y <= rows * world.resolution):
        return f"is off the map. Give map-frame metres: {span_text(world)}."
    rasters = (
        (world.free, False, world.resolution, (x, y)),
        (forbidden, True, layout.resolution, layout.frame.local_pose(*start)[:2]),
    )
    words = (
        ("in a wall or on unknown ground", "a wall, unknown ground or the map's edge"),
        ("in a keep-out zone or beyond the boundary", "a keep-out zone or the boundary"),
    )
    for (pixels, solid, resolution, point), (within, beside) in zip(rasters, words, strict=True):
        gap = resolution * _distance(
            pixels, solid, np.divide(point, resolution).tolist(), needed / resolution
        )
        if gap <= 0:
            otherwise = "leave `start` out to have one chosen" if key == "start" else "write `dock: start`"
            return f"is {within}. Move it to free floor, or {otherwise}."
        if gap < needed - _ROUNDING:
            return f"is {gap:.3f} m from {beside}, and the robot needs {needed:.3f} m. Move it further away."
    return None


def _distance(pixels: Bools, solid: bool, point: list[float], reach: float) -> float:
    """Pixels from a point to the nearest solid pixel or the raster's edge, up to `reach`."""
    x, y = point
    reach = min(reach, x, y, pixels.shape[1] - x, pixels.shape[0] - y)
    if reach <= 0:
        return 0.0
    left, bottom = int(x - reach), int(y - reach)
    window = pixels[bottom : math.ceil(y + reach), left : math.ceil(x + reach)] == solid
    across = (np.abs(left + np.arange(window.shape[1]) + 0.5 - x) - 0.5).clip(0)
    for row in np.flatnonzero(window.any(axis=1)):
        reach = min(reach, math.hypot(across[window[row]].min(), max(abs(bottom + row + 0.5 - y) - 0.5, 0)))
    return reach


def _centred(start: MapPose, layout: Layout) -> tuple[MapPose, str | None]:
    (cell,) = layout.cells_around(layout.frame.local_pose(*start)[:2], 0)
    centre = centre_in_map(layout, cell)
    if math.dist(centre, start[:2]) > _ON_CENTRE + _ROUNDING:
        return start, f"is not a cell's centre, as grid motion needs. The nearest is {point_text(centre)}."
    return (*centre, start[2]), None


def _crowding(robot: Recruit, start: MapPose, others: list[Recruit], cell_size: float) -> str | None:
    for other in others:
        needed = robot.body.ground_radius(cell_size) + other.body.ground_radius(cell_size)
        if other.start is not None and (gap := math.dist(start[:2], other.start[:2])) < needed - _ROUNDING:
            return (
                f"is {gap:.3f} m from that of {other.name}. Set them at least {needed + 0.0005:.3f} m apart."
            )
    return None
