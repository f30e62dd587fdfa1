"""A seeded plan of overlapping faults and commands, which one robot is sure to outlast.

- Faults: one to three bursts of three to five. Most last up to 0.35 of `limits.wait`, and some to the end.
  A low obstacle is drawn only if every robot has a bumper, and a drop only if each has a cliff sensor.
- Commands: up to one a burst, and never `abort`.
- Batteries that drain, with docks at the starts: in about a third of plans, unless the mission has either.
- Noise: in 40% of plans for `diff` and `car` teams that have none, on the ideal site.
- The survivor gets no lasting fault and no `battery_low`, and is held up for at most 0.6 of `limits.wait`
  in all. Its battery drains only on cells, with a dock that nothing in the plan can cut off.
"""

import math
from dataclasses import replace
from random import Random
from typing import get_args

from multicap_bt._stress._draft import Draft
from multicap_bt.sim._judging._terrain import Terrain, time_cap
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._script import Kind, Noise
from multicap_bt.trees._briefing import Member

_BURST = 6.0  # s within which the faults of one burst begin, so that they overlap
_FEWEST = 3  # faults in a burst
_TRIES = 30
# Of the safety margin: 3 cm and 5 cm for the paper's robot.
_RANGE_NOISE, _POSE_NOISE = 0.24, 0.4


def plan(scenario: Scenario, seed: int) -> Scenario:
    """The same world and team, with random faults and commands in place of the scenario's own."""
    random, terrain, briefing = Random(seed), Terrain(scenario), scenario.briefing
    draft = Draft(scenario, terrain, random)
    kinds = _kinds(briefing.team)
    for burst in range(random.randint(1, 3)):
        # The first burst comes before even a perfect team could have finished.
        begin = 0.5 + random.random() * terrain.least_s * (1.3 if burst else 0.6)
        window = min(_BURST, terrain.least_s / 3)
        wanted = len(draft.faults) + random.randint(_FEWEST, 5)
        for _ in range(_TRIES):
            if len(draft.faults) < wanted:
                draft.add_fault(random.choice(kinds), begin + random.random() * window)
        if random.random() < 0.6:
            draft.add_command(begin + random.random() * window)
    has_door = any(fault.kind == "door" for fault in draft.faults)
    planned = replace(
        scenario,
        briefing=replace(
            briefing,
            team=_equip(scenario, terrain, draft, random),
            recheck="all" if has_door else briefing.recheck,
            return_home=briefing.return_home or random.random() < 0.15,
        ),
        seed=seed,
        faults=tuple(sorted(draft.faults, key=lambda fault: fault.at)),
        commands=tuple(sorted(draft.commands, key=lambda command: command.at)),
        noise=_noise(scenario, random),
    )
    # So that a run which hangs also ends when it is rehearsed from its mission file.
    limits = replace(briefing.limits, mission=time_cap(planned))
    return replace(planned, briefing=replace(planned.briefing, limits=limits))


def _kinds(team: tuple[Member, ...]) -> list[Kind]:
    """Nothing is put in the way that some robot has no means of sensing."""
    sensed = {
        "low_obstacle": all(member.body.bumper for member in team),
        "drop": all(member.body.cliff for member in team),
    }
    return [kind for kind in get_args(Kind) if sensed.get(kind, True)]


def _equip(scenario: Scenario, terrain: Terrain, draft: Draft, random: Random) -> tuple[Member, ...]:
    """Docks at the starts and batteries that drain, unless the mission has its own."""
    team = [replace(member, standby=member.name in draft.standby) for member in scenario.briefing.team]
    has_own = any(member.dock or member.body.battery_range for member in team)
    share_a_cell = len({terrain.cell_of(member.start[:2]) for member in team}) < len(team)
    if not has_own and not share_a_cell and random.random() < 0.35:
        team = [_with_battery(member, terrain, len(team), random) for member in team]
    # A battery must not end the survivor: it has to be able to get to any cell and back to its dock.
    ends_cut_off = draft.may_strand_survivor or not scenario.world.by_cell
    return tuple(
        replace(member, body=replace(member.body, battery_range=None))
        if member.name == draft.survivor and (ends_cut_off or not member.dock)
        else member
        for member in team
    )


def _with_battery(member: Member, terrain: Terrain, robots: int, random: Random) -> Member:
    dock, body = member.start[:2], member.body
    if random.random() < 0.7:
        there_and_back = 3 * terrain.farthest_m(dock) + 20 * terrain.layout.cell_size
        enough = max(
            there_and_back / (1 - body.battery_reserve), random.uniform(0.4, 1) * terrain.lane_m / robots
        )
        body = replace(body, battery_range=float(math.ceil(enough)))
    return replace(member, dock=dock, body=replace(body, charge_time=float(random.randint(10, 40))))


def _noise(scenario: Scenario, random: Random) -> Noise:
    """Grid motion is an ideal that has no noise, and an imperfect site has its own."""
    if not scenario.site.is_ideal:
        return scenario.noise
    bodies = [member.body for member in scenario.briefing.team]
    if scenario.noise != Noise() or any(body.motion == "grid" for body in bodies) or random.random() < 0.6:
        return scenario.noise
    scale = random.uniform(0.3, 1) * min(body.safety_margin for body in bodies)
    return Noise(range=round(_RANGE_NOISE * scale, 4), pose=round(_POSE_NOISE * scale, 4))
