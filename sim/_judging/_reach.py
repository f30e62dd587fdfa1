"""What the team can reach when it sets out and when a run ends, and why it cannot reach the rest."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Floats
from multicap_bt.sim._judging import _leftovers as reasons
from multicap_bt.sim._judging._coverable import Hindrances, Placed, coverable_floor, true_floor, wanted_pixels
from multicap_bt.sim._judging._leftovers import BY_DOOR, BY_DROP, BY_OBSTACLE, BY_ROBOT, BY_ZONE, NO_WORKER
from multicap_bt.sim._scenario import Record, Scenario


@dataclass(frozen=True, eq=False)
class Reach:
    """Rasters of the world. The last three share out `wanted` among them."""

    floor: Bools  # where robots may be
    wanted: Bools  # free pixels in the zone to cover, whether or not they are kept out
    coverable: Bools
    beyond: dict[str, Bools]  # reason -> what was never within reach
    lost: dict[str, Bools]  # reason -> floor that the team could reach when it set out, and no longer can


def first_reach(scenario: Scenario, positions: Floats, own_margins: bool = False) -> Reach:
    """From each robot's place in the map frame. A run is judged by a fixed margin instead of their own."""
    world, briefing = scenario.world, scenario.briefing
    robots = [
        Placed(member.body, at, own_margins) for member, at in zip(briefing.team, positions, strict=True)
    ]
    floor, wanted = true_floor(scenario), wanted_pixels(scenario)
    coverable = wanted & coverable_floor(scenario, floor, robots)
    rest, beyond = wanted & ~coverable, {}
    if _has_zones(scenario, floor):
        unfenced = replace(scenario, briefing=replace(briefing, forbidden=np.zeros_like(briefing.forbidden)))
        beyond[reasons.IN_KEEP_OUT] = rest & ~floor
        beyond[reasons.BY_KEEP_OUT] = rest & floor & coverable_floor(unfenced, world.free, robots)
        rest &= floor & ~beyond[reasons.BY_KEEP_OUT]
    parts = ndimage.label(world.free)[0]
    cols, rows = (world.frame.to_local(positions) / world.resolution).astype(int).T
    joined = np.isin(parts, parts[rows.clip(0, len(parts) - 1), cols.clip(0, parts.shape[1] - 1)])
    beyond |= {reasons.TOO_TIGHT: rest & joined, reasons.WALLED_OFF: rest & ~joined}
    return Reach(floor, wanted, coverable, beyond, {})


def final_reach(scenario: Scenario, record: Record) -> Reach:
    """Floor that two things cut off is put down to the first: robots, obstacles, doors, drops, then zones."""
    first = first_reach(scenario, record.poses[0, :, :2])
    coverable, lost = first.coverable, {}
    for reason, robots, hindrances in _setbacks(scenario, record):
        still = coverable & coverable_floor(scenario, first.floor, robots, hindrances)
        coverable, lost[reason] = still, coverable & ~still
    return replace(first, coverable=coverable, lost=lost)


def _has_zones(scenario: Scenario, floor: Bools) -> bool:
    """Fine pixels that overhang the map's top or right edge are forbidden too, and are no zone."""
    world = scenario.world
    rim = 0 if world.by_cell else math.ceil(scenario.briefing.layout.resolution / world.resolution)
    return bool((world.free & ~floor)[: len(floor) - rim, : floor.shape[1] - rim].any())


def _setbacks(scenario: Scenario, record: Record) -> Iterator[tuple[str, list[Placed], Hindrances]]:
    """Each setback with all those before it."""
    # A robot may have passed the place where something later stopped, so its start no longer tells its side.
    ends = {
        member.name: Placed(member.body, at)
        for member, at in zip(scenario.briefing.team, record.poses[-1, :, :2], strict=True)
    }
    robots = [robot for name, robot in ends.items() if name not in record.out_of_work]
    hindrances = Hindrances()
    if not robots:
        # Or else a team that was wiped out would have nothing left to answer for.
        robots = list(ends.values())
    elif record.out_of_work:
        yield NO_WORKER, robots, hindrances
        if stopped := [ends[name] for name in record.immobile]:
            discs = tuple((robot.position[0], robot.position[1], robot.body.radius) for robot in stopped)
            yield BY_ROBOT, robots, (hindrances := Hindrances(discs))
    if record.obstacles:
        yield BY_OBSTACLE, robots, (hindrances := Hindrances(hindrances.discs + record.obstacles))
    if record.final_free is not None:
        shut = scenario.world.free & ~record.final_free
        yield BY_DOOR, robots, (hindrances := replace(hindrances, shut=shut))
    if record.drops is not None:
        shut = record.drops if hindrances.shut is None else record.drops | hindrances.shut
        yield BY_DROP, robots, (hindrances := replace(hindrances, shut=shut))
    if record.final_forbidden is not None:
        added = np.asarray(record.final_forbidden & ~scenario.briefing.forbidden)
        yield BY_ZONE, robots, replace(hindrances, zones=added)
