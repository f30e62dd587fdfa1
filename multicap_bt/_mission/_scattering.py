"""Other starts for a mission's team, drawn from a seed."""

from dataclasses import replace
from random import Random

import numpy as np

from multicap_bt._mission._mission import Mission
from multicap_bt._mission._placement import _heading
from multicap_bt._mission._starts import centre_in_map
from multicap_bt.planners._arrays import Ints
from multicap_bt.planners._body import Body
from multicap_bt.sim._fit import SPARE_PIXELS, TrueRoom


def scatter(mission: Mission, seed: int) -> Mission:
    """Each robot starts at the centre of a random cell that it could drive to from its own start.

    The first robots of a larger team start in the same places. One with no room elsewhere stays where it was.
    """
    scenario, briefing, random = mission.scenario, mission.scenario.briefing, Random(f"starts {seed}")
    layout, size, team = briefing.layout, briefing.layout.cell_size, list(briefing.team)
    survey = TrueRoom(scenario.world, layout, briefing.forbidden, [member.body for member in team])
    rows, cols = np.indices((layout.rows, layout.cols))
    x, y = (cols + 0.5) * size, (rows + 0.5) * size
    spare = 0.0 if scenario.world.by_cell else SPARE_PIXELS * layout.resolution
    floors: dict[Body, tuple[Ints, Ints]] = {}
    for index, member in enumerate(team):
        body = member.body
        if body not in floors:
            floors[body] = (parts := survey.parts(body, spare)), survey.at_centres(parts)
        parts, centres = floors[body]
        own = survey.parts_near(parts, layout.frame.local_pose(*member.start)[:2], body)
        floor = np.isin(centres, list(own))
        vacant = floor.copy()
        for other in team:
            for place in filter(None, (other.start[:2], other.dock)) if other is not member else ():
                at_x, at_y = layout.frame.to_local(place)
                room = max(body.ground_radius(size) + other.body.ground_radius(size), size)
                vacant &= np.hypot(x - at_x, y - at_y) >= room - 1e-9
        # Drawn from the whole floor, so that a team's size has as little say as can be.
        order = np.random.default_rng(random.getrandbits(64)).permutation(np.flatnonzero(floor))
        for cell in order[vacant.ravel()[order]][:1].tolist():
            start = (*centre_in_map(layout, cell), _heading(layout, floor, cell))
            dock = start[:2] if member.dock == member.start[:2] else member.dock
            team[index] = replace(member, start=start, dock=dock)
    return replace(mission, scenario=replace(scenario, briefing=replace(briefing, team=tuple(team))))
