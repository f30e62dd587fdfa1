"""A run's figures, measured from the true poses and the true map rather than from what robots report."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Floats, Ints
from multicap_bt.planners._paths._window import any_in_blocks
from multicap_bt.sim._judging._coverable import resample
from multicap_bt.sim._judging._leftovers import Leftover, explain_missed, list_leftovers
from multicap_bt.sim._judging._reach import final_reach
from multicap_bt.sim._judging._shares import PassFigures, ZoneFigures, zone_figures
from multicap_bt.sim._judging._visits import (
    FirstVisits,
    approached_squares,
    count_visits,
    ever_under_tools,
    first_under_tools,
)
from multicap_bt.sim._scenario import Record, Scenario
from multicap_bt.trees._briefing import TICK

# Poses are measured as they are saved, to 0.1 mm, so that anyone can recompute the figures from the file.
POSE_DECIMALS = 4
_QUARTER_CELL = 0.25
_HALF_CELL = 0.5
# m. Lanes one tool width apart meet exactly, and a pixel on the seam must not fall between them.
_TOOL_TOLERANCE = 0.01
_CURVE_POINTS = 200
_NOWHERE = 1e10


@dataclass(frozen=True)
class RobotFigures:
    name: str
    path_length_m: float
    first_covered_m2: float  # coverable floor that it reached before any teammate
    standing_s: float  # neither driving nor turning
    collisions: int


@dataclass(frozen=True, eq=False)
class Metrics:
    covered_fraction: float
    coverage_time_s: float
    path_length_m: float
    overlap_ratio: float
    collisions: int
    bound_s: float
    time_over_bound: float | None  # None when the bound is zero
    duration_s: float
    coverable_m2: float
    covered_m2: float
    floor_m2: float  # all that is free in the zone to cover: what was swept, and what was left
    swept_m2: float  # a tool may get to more than is coverable
    false_claims: int  # cells
    robots: tuple[RobotFigures, ...]
    zones: tuple[ZoneFigures, ...]
    passes: tuple[PassFigures, ...]  # those that were begun, if more than one was asked for
    coverage_over_time: Floats  # [point, (time, covered fraction)]
    left: tuple[Leftover, ...]
    broke_ground: Bools  # [sample, robot]: whether it covered floor that nobody had
    floor: Bools  # this and all that follow are rasters of the world
    wanted: Bools
    coverable: Bools
    covered_by: Ints  # the team index of the first robot over each wanted pixel, or -1
    left_as: Ints  # the place in `left` of the reason why a pixel was left, or -1
    cut_off: dict[str, Bools]  # reason -> floor that was left because it went out of reach during the run


def measure(scenario: Scenario, record: Record) -> Metrics:
    """Judge a run. Coverable floor is what the robots that work at its end can reach from where they are."""
    world, team = scenario.world, scenario.briefing.team
    poses = record.poses.round(POSE_DECIMALS)
    positions = poses[..., :2]
    reach = final_reach(scenario, record)
    floor, coverable = reach.floor, reach.coverable

    tools = _running_tools(record, positions)
    first = _first_visits(scenario, tools)
    if record.reported is not None:
        first = _as_reported(first, record.reported)
    swept = floor & reach.wanted & (first.sample >= 0)
    covered = coverable & swept
    pixel_m2, wanted = world.resolution**2, int(coverable.sum())
    per_sample = np.bincount(first.sample[covered], minlength=len(record.times))
    last_new = int(first.sample[covered].max(initial=0))
    passes = tuple(_pass_figures(scenario, record, tools, coverable))
    coverage_time = max([float(record.times[last_new]), *(each.covered_at_s for each in passes)])
    bound = scenario.briefing.passes * time_bound(scenario, wanted)

    first_covered = np.bincount(first.robot[covered], minlength=len(team)) * pixel_m2
    robots = tuple(
        _robot_figures(member.name, poses[:, index], float(first_covered[index]), record)
        for index, member in enumerate(team)
    )
    if record.reported is not None:
        false_claims = np.zeros_like(record.claimed)
    elif record.swept is None:
        false_claims = record.claimed & ~_visited_cells(scenario, tools, record.pose_error)
        if (zone := scenario.briefing.zone) is not None:  # beyond it, cells are only driven to
            in_zone = any_in_blocks(zone, scenario.briefing.layout.pixels_per_cell)
            false_claims &= in_zone | ~_visited_cells(scenario, positions, record.pose_error)
    else:
        false_claims = _falsely_swept(scenario, tools, record.swept, record.pose_error)
    excused = {reason: pixels & ~swept for reason, pixels in (reach.lost | reach.beyond).items()}
    missed = explain_missed(scenario, record, false_claims, coverable & ~swept)
    left, left_as = list_leftovers(world, missed, excused)
    broke_ground = np.zeros(positions.shape[:2], bool)
    broke_ground[first.sample[swept], first.robot[swept]] = True
    return Metrics(
        covered_fraction=int(covered.sum()) / max(wanted, 1),
        coverage_time_s=coverage_time,
        path_length_m=sum(robot.path_length_m for robot in robots),
        overlap_ratio=_overlap_ratio(scenario, positions, coverable),
        collisions=len(record.contacts),
        bound_s=bound,
        time_over_bound=coverage_time / bound if bound > 0 else None,
        duration_s=float(record.times[-1]),
        coverable_m2=wanted * pixel_m2,
        covered_m2=int(covered.sum()) * pixel_m2,
        floor_m2=int(reach.wanted.sum()) * pixel_m2,
        swept_m2=int(swept.sum()) * pixel_m2,
        false_claims=int(false_claims.sum()),
        robots=robots,
        zones=tuple(zone_figures(scenario, coverable, swept)),
        passes=passes,
        coverage_over_time=_curve(record.times, np.cumsum(per_sample) / max(wanted, 1), last_new),
        left=left,
        broke_ground=broke_ground,
        floor=floor,
        wanted=reach.wanted,
        coverable=coverable,
        covered_by=np.where(swept, first.robot, -1),
        left_as=left_as,
        cut_off={reason: excused[reason] for reason in reach.lost},
    )


def _running_tools(record: Record, positions: Floats) -> Floats:
    """Where each tool was at either end of a tick in which it ran, and far off the map otherwise."""
    if record.tools is None:
        return positions
    has_run = record.tools.copy()
    has_run[:-1] |= record.tools[1:]
    return np.where(has_run[..., None], positions, _NOWHERE)


def _pass_figures(
    scenario: Scenario, record: Record, tools: Floats, coverable: Bools
) -> Iterator[PassFigures]:
    times = (0.0, *record.passes_began, math.inf)
    for began, ended in pairwise(times) if scenario.briefing.passes > 1 else ():
        during = (began <= record.times) & (record.times < ended)
        first = _first_visits(scenario, tools[during]).sample[coverable] if during.any() else np.empty(0, int)
        last = float(record.times[during][first.max()]) if (first >= 0).any() else began
        yield PassFigures(began, last, int((first >= 0).sum()) / max(len(first), 1))


def _first_visits(scenario: Scenario, positions: Floats, slack: float = 0.0) -> FirstVisits:
    """`slack` is in metres."""
    world, size = scenario.world, scenario.world.resolution
    radii = [
        slack / size
        + (_QUARTER_CELL if world.by_cell else (member.body.tool_width / 2 + _TOOL_TOLERANCE) / size)
        for member in scenario.briefing.team
    ]
    return first_under_tools(world.frame.to_local(positions) / world.resolution, radii, world.free.shape)


def _as_reported(first: FirstVisits, reported: Bools) -> FirstVisits:
    """Heard poses have gaps, so they only date what was claimed, by the nearest pixel that they pass."""
    nearest = tuple(
        ndimage.distance_transform_edt(first.sample < 0, return_distances=False, return_indices=True)
    )
    return FirstVisits(
        *(np.where(reported, part[nearest].clip(0), -1) for part in (first.sample, first.robot))
    )


def _visited_cells(scenario: Scenario, positions: Floats, pose_error: float) -> Bools:
    """The cells of the tiling that the coordinator has a right to call covered."""
    world, layout = scenario.world, scenario.briefing.layout
    shape = (layout.rows, layout.cols)
    if world.by_cell:
        first, tiling = _first_visits(scenario, positions, pose_error), (layout.frame, layout.cell_size)
        return resample(first.sample >= 0, (world.frame, world.resolution), shape, tiling, False)
    # Beside a wall a waypoint lies anywhere in its cell, not at the centre.
    near = min(_QUARTER_CELL + pose_error / layout.cell_size, _HALF_CELL)
    return approached_squares(layout.frame.to_local(positions) / layout.cell_size, near, shape)


def _falsely_swept(scenario: Scenario, positions: Floats, swept: Bools, pose_error: float) -> Bools:
    """The cells with a pixel held to be swept, though no tool came as near as the poses' error explains."""
    layout, slack = scenario.briefing.layout, 3 * scenario.noise.pose + pose_error + _TOOL_TOLERANCE
    radii = [
        (math.hypot(member.body.tool_width, member.body.max_speed * TICK) / 2 + slack) / layout.resolution
        for member in scenario.briefing.team
    ]
    under = ever_under_tools(layout.frame.to_local(positions) / layout.resolution, radii, layout.fine_shape)
    return any_in_blocks(swept & ~under, layout.pixels_per_cell)


def _overlap_ratio(scenario: Scenario, positions: Floats, coverable: Bools) -> float:
    world, layout = scenario.world, scenario.briefing.layout
    if world.by_cell:
        tracks = world.frame.to_local(positions) / world.resolution
        visits = count_visits(tracks, _QUARTER_CELL, coverable.shape)[coverable]
    else:
        # The inscribed circle takes in waypoints off the centre, but not a path that only clips a corner.
        tracks = layout.frame.to_local(positions) / layout.cell_size
        visits = count_visits(tracks, _HALF_CELL, (layout.rows, layout.cols))
        visits = visits[visits > 0]
    return int((visits > 1).sum()) / max(visits.size, 1)


def time_bound(scenario: Scenario, coverable_pixels: int) -> float:
    """The time if no robot ever repeated anything or waited."""
    size = scenario.world.resolution
    bodies = [member.body for member in scenario.briefing.team]
    if scenario.world.by_cell:
        return max(coverable_pixels - len(bodies), 0) * size / sum(body.max_speed for body in bodies)
    return coverable_pixels * size**2 / sum(body.tool_width * body.max_speed for body in bodies)


def _robot_figures(name: str, poses: Floats, first_covered_m2: float, record: Record) -> RobotFigures:
    steps = np.diff(poses, axis=0)
    return RobotFigures(
        name,
        path_length_m=float(np.linalg.norm(steps[:, :2], axis=1).sum()),
        first_covered_m2=first_covered_m2,
        standing_s=float(np.diff(record.times)[~steps.any(axis=1)].sum()),
        collisions=sum(name in (contact.robot, contact.other) for contact in record.contacts),
    )


def _curve(times: Floats, fractions: Floats, last_new: int) -> Floats:
    samples = np.union1d(np.linspace(0, len(times) - 1, _CURVE_POINTS).round().astype(int), [last_new])
    return np.column_stack([times[samples], fractions[samples]])
