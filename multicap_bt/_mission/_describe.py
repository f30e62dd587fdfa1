"""What was understood of a mission, for a person or a script to check."""

from dataclasses import asdict, astuple
from pathlib import Path
from typing import Any

import numpy as np

from multicap_bt._mission._mission import Mission
from multicap_bt._mission._schema import VERSION
from multicap_bt._mission._starts import point_text
from multicap_bt._mission._survey import Survey
from multicap_bt._mission._team import body_text
from multicap_bt._mission._zones import map_bounds, span_text
from multicap_bt.sim._scenario import Scenario


def describe(mission: Mission) -> dict[str, Any]:
    """Plain data for JSON. `problems` lists what would spoil a mission that is otherwise valid."""
    world, briefing = mission.scenario.world, mission.scenario.briefing
    layout = briefing.layout
    rows, cols = world.free.shape

    def area(pixels: Any) -> float:
        return round(int(np.count_nonzero(pixels)) * world.resolution**2, 6)

    return {
        "version": VERSION,
        "name": mission.name,
        "mission_id": briefing.mission_id,
        "world": str(mission.world_file.path),
        "free_area_m2": area(world.free & mission.zones.allowed(world)),
        "map_free_area_m2": area(world.free),
        "extent_m": [round(cols * world.resolution, 6), round(rows * world.resolution, 6)],
        "bounds_m": list(map_bounds(world)),
        "origin": list(astuple(world.frame)),
        "world_resolution_m": world.resolution,
        "cells": {"rows": layout.rows, "cols": layout.cols, "size_m": layout.cell_size},
        "map_resolution_m": layout.resolution,
        "planner": briefing.planner,
        "seed": mission.scenario.seed,
        "robots": [{"name": m.name, "start": list(m.start), **asdict(m.body)} for m in briefing.team],
        "boundary": [list(corner) for corner in mission.boundary] if mission.boundary else None,
        "keep_out": [
            str(zone) if isinstance(zone, Path) else [list(corner) for corner in zone]
            for zone in mission.zones.keep_out
        ],
        "notes": list(mission.notes),
        "problems": _problems(mission.scenario),
    }


def describe_text(mission: Mission) -> str:
    facts, briefing = describe(mission), mission.scenario.briefing
    cells, (width, height) = facts["cells"], facts["extent_m"]
    floor = f"{facts['free_area_m2']:,.1f} m² free"
    if facts["free_area_m2"] != facts["map_free_area_m2"]:
        floor += f" within the boundary and outside zones, of {facts['map_free_area_m2']:,.1f} m² on the map"
    boundary = f"a boundary of {len(mission.boundary)} corners" if mission.boundary else "the whole map"
    masks = sum(isinstance(zone, Path) for zone in mission.zones.keep_out)
    world = mission.world_file
    rows = [
        ("Mission", f"{mission.name} (planner {briefing.planner}, seed {facts['seed']})"),
        ("World", f"built-in scene {world.path.stem}" if world.built_in else facts["world"]),
        ("Extent", f"{width:g} × {height:g} m; {span_text(mission.scenario.world)}"),
        ("Floor", floor),
        ("Area", f"{boundary}; keep-out polygons: {len(mission.zones.keep_out) - masks}, masks: {masks}"),
        ("Cells", f"{cells['cols']} × {cells['rows']} of {cells['size_m']:g} m"),
        ("Fine map", f"pixels of {facts['map_resolution_m']:.3g} m"),
        *(("Robot", f"{m.name} at {point_text(m.start)}: {body_text(m.body)}") for m in briefing.team),
        *(("Note", note) for note in facts["notes"]),
        *(("Problem", problem) for problem in facts["problems"]),
    ]
    return "\n".join(f"{label:<9}{text}" for label, text in rows)


def _problems(scenario: Scenario) -> list[str]:
    briefing = scenario.briefing
    layout = briefing.layout
    bodies = list(dict.fromkeys(member.body for member in briefing.team))
    survey = Survey(scenario.world, layout, briefing.forbidden, bodies)
    problems = []
    for body in bodies:
        parts = survey.parts(body)
        problems += [
            f"Robot {member.name} has no room to move from its start {point_text(member.start)}: "
            f"it needs a way {2 * body.clearance(layout.cell_size):.3g} m wide. "
            "Move the start, or lower radius or safety_margin."
            for member in briefing.team
            if member.body == body
            and not survey.can_leave(parts, layout.frame.local_pose(*member.start)[:2], body)
        ]
    return problems
