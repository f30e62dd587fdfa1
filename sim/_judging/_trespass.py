"""Whether a robot's body went where it was forbidden to."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from multicap_bt.sim._geometry import touches_wall
from multicap_bt.sim._scenario import Record, Scenario
from multicap_bt.trees._briefing import TICK, Member

_LEAST_CORE = 0.001  # m


def trespasses(scenario: Scenario, record: Record) -> Iterator[str]:
    yield from _into_mission_zones(scenario, record)
    zones = [command for command in scenario.commands if command.verb == "keep_out"]
    obeyed = [i.noticed for i in record.incidents if i.code == "command" and i.detail.startswith("keep_out")]
    for index, command in enumerate(zones):
        # A zone that was never acknowledged binds all the same, once there has been ample time.
        since = obeyed[index] if index < len(obeyed) else command.at + scenario.briefing.limits.wait
        later = scenario.commands[scenario.commands.index(command) :]
        until = next((c.at for c in later if c.verb == "reopen" and c.zone == command.zone), math.inf)
        if since < min(record.times[-1], until):
            yield from _into_added_zone(scenario, record, shapely.Polygon(command.zone), since, until)


def _core(member: Member, record: Record) -> float:
    """A zone cannot be seen, so a robot keeps out of it only as well as its localiser allows."""
    return max(member.body.radius - record.pose_error, _LEAST_CORE)


def _into_mission_zones(scenario: Scenario, record: Record) -> Iterator[str]:
    layout, allowed = scenario.briefing.layout, np.ascontiguousarray(~scenario.briefing.forbidden)
    if allowed.all():
        return
    for index, member in enumerate(scenario.briefing.team):
        track = (layout.frame.to_local(record.poses[:, index, :2]) / layout.resolution).tolist()
        radius = _core(member, record) / layout.resolution
        for time, (x1, y1), (x2, y2) in zip(record.times[1:], track, track[1:], strict=False):
            if (x1, y1) != (x2, y2) and touches_wall(allowed, x1, y1, x2, y2, radius):
                yield f"{member.name} entered a keep-out zone or crossed the boundary at {time:.1f} s"
                break


def _into_added_zone(
    scenario: Scenario, record: Record, zone: shapely.Polygon, since: float, until: float
) -> Iterator[str]:
    """A robot may finish the path that was released to it before, and then must leave and stay out."""
    for index, member in enumerate(scenario.briefing.team):
        first, last = np.searchsorted(
            record.times, (_told_at(scenario, record, member, since), until)
        ).tolist()
        if first >= last:
            continue
        track = record.poses[first:last, index, :2]
        inside = shapely.distance(zone, shapely.points(track)) < _core(member, record)
        driven = np.linalg.norm(np.diff(track, axis=0), axis=1).cumsum()
        released = member.body.max_speed * scenario.briefing.limits.release
        if (entries := inside[1:] & ~inside[:-1] & (driven > released)).any():
            time = record.times[first + 1 + entries.argmax()]
            yield f"{member.name} entered, at {time:.1f} s, the zone added at {since:.1f} s"
        elif (
            until == math.inf
            and inside[-1]
            and record.outcome == "complete"
            and member.name not in record.immobile
        ):
            yield f"{member.name} ended inside the zone added at {since:.1f} s"


def _told_at(scenario: Scenario, record: Record, member: Member, since: float) -> float:
    """Nothing binds a robot that is out of the radio's reach until it is back."""
    unnoticed = since + scenario.briefing.limits.silent + TICK
    for each in record.incidents:
        is_absence = each.robot == member.name and each.code == "robot_away"
        if is_absence and each.noticed <= unnoticed and (each.cleared is None or each.cleared > since):
            return math.inf if each.cleared is None else each.cleared
    return since
