"""What the robots that still work can reach when a run ends, and why they cannot reach the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from multicap_bt.planners._layout import Bools
from multicap_bt.sim._coverable import Hindrances, Placed, coverable_floor
from multicap_bt.sim._leftovers import BY_DOOR, BY_OBSTACLE, BY_ROBOT, BY_ZONE, NO_WORKER
from multicap_bt.sim._scenario import Record, Scenario


@dataclass(frozen=True, eq=False)
class Reach:
    """Disjoint rasters of the world."""

    coverable: Bools
    lost: dict[str, Bools]  # reason -> floor that the team could reach when it set out, and no longer can


def final_reach(scenario: Scenario, record: Record, floor: Bools) -> Reach:
    """Floor that two things cut off is put down to the first: robots, obstacles, doors, then zones."""
    team = scenario.briefing.team
    starts = [Placed(member.body, at) for member, at in zip(team, record.poses[0, :, :2], strict=True)]
    coverable, lost = coverable_floor(scenario, floor, starts), {}
    for reason, robots, hindrances in _setbacks(scenario, record):
        still = coverable & coverable_floor(scenario, floor, robots, hindrances)
        coverable, lost[reason] = still, coverable & ~still
    return Reach(coverable, lost)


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
        yield BY_DOOR, robots, (hindrances := replace(hindrances, doors=shut))
    if record.final_forbidden is not None:
        added = np.asarray(record.final_forbidden & ~scenario.briefing.forbidden)
        yield BY_ZONE, robots, replace(hindrances, zones=added)
