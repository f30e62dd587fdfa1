"""What was understood of a mission, for a person or a script to check."""

from dataclasses import asdict, astuple
from typing import Any

import numpy as np
import shapely

from multicap_bt._geodata import listed
from multicap_bt._mission._mission import Mission
from multicap_bt._mission._regions import Region
from multicap_bt._mission._ros_keys import wiring_entry
from multicap_bt._mission._schema import VERSION
from multicap_bt._mission._script_keys import command_entry, fault_entry
from multicap_bt._mission._script_text import command_text, fault_text, period_text
from multicap_bt._mission._site_keys import site_text
from multicap_bt._mission._starts import point_text
from multicap_bt._mission._team import body_text
from multicap_bt._mission._zones import map_bounds, span_text
from multicap_bt.sim._fit import TrueRoom
from multicap_bt.sim._judging._leftovers import kind_of
from multicap_bt.sim._judging._shares import zone_figures
from multicap_bt.sim._scenario import Scenario
from multicap_bt.trees._briefing import Member

_REGIONS_SHOWN = 6


def describe(mission: Mission) -> dict[str, Any]:
    """Plain data for JSON. `problems` lists what would spoil a mission that is otherwise valid."""
    world, briefing = mission.scenario.world, mission.scenario.briefing
    layout, regions = briefing.layout, mission.regions
    rows, cols = world.free.shape

    def area(pixels: Any) -> float:
        return round(int(np.count_nonzero(pixels)) * world.resolution**2, 6)

    zones, coverable = mission.zones, mission.reach.coverable
    named = [
        {"name": zone.name, "floor_m2": zone.floor_m2, "coverable_m2": zone.coverable_m2}
        for zone in zone_figures(mission.scenario, coverable, coverable)
    ]
    if mission.world_file or world.by_cell or zones.keep_out.masks:
        free = area(world.free & zones.allowed(world.frame, world.resolution, rows, cols))
    else:
        kept_out = shapely.get_parts(zones.keep_out.polygons)
        across = ~shapely.covers(zones.inside, kept_out)
        kept_out[across] = shapely.intersection(zones.inside, kept_out[across])
        free = round(zones.inside.area - float(shapely.area(kept_out).sum()), 6)
    return {
        "version": VERSION,
        "name": mission.name,
        "mission_id": briefing.mission_id,
        "world": mission.world_file and str(mission.world_file.path),
        "free_area_m2": free,
        "map_free_area_m2": area(world.free),
        "coverable_area_m2": area(mission.reach.coverable),
        "out_of_reach": [
            {"kind": kind_of(reason), "reason": reason, "area_m2": area(pixels)}
            for reason, pixels in mission.reach.beyond.items()
            if pixels.any()
        ],
        "extent_m": [round(cols * world.resolution, 6), round(rows * world.resolution, 6)],
        "bounds_m": list(map_bounds(world)),
        "origin": list(astuple(world.frame)),
        "world_resolution_m": world.resolution,
        "cells": {"rows": layout.rows, "cols": layout.cols, "size_m": layout.cell_size},
        "map_resolution_m": layout.resolution,
        "planner": briefing.planner,
        "seed": mission.scenario.seed,
        "robots": [
            {
                "name": member.name,
                "start": list(member.start),
                "dock": list(member.dock) if member.dock else None,
                "standby": member.standby,
                **asdict(member.body),
                "ros": wiring_entry(mission.network.wiring(member.name)),
            }
            for member in briefing.team
        ],
        "boundary": regions.boundary and regions.boundary.written(),
        "keep_out": [region.written() for region in regions.keep_out],
        "zone": [region.written() for region in regions.zone],
        "zones": named,
        "passes": briefing.passes,
        "datum": regions.datum and asdict(regions.datum),
        "prior_map": mission.prior_file and str(mission.prior_file.path),
        "sweep": briefing.sweep and asdict(briefing.sweep),
        "limits": asdict(briefing.limits),
        "return_home": briefing.return_home,
        "recheck": briefing.recheck,
        "site": {"name": mission.scenario.site.name, **asdict(mission.scenario.site)},
        "noise": asdict(mission.scenario.noise),
        "faults": [fault_entry(fault) for fault in mission.scenario.faults],
        "commands": [command_entry(command) for command in mission.scenario.commands],
        "notes": list(mission.notes),
        "problems": _problems(mission.scenario) + _zone_problems(named),
    }


def describe_text(mission: Mission, facts: dict[str, Any] | None = None) -> str:
    """`facts` saves describing it again."""
    return "\n".join(
        f"{label:<9}{text}" for label, text in describe_rows(mission, facts or describe(mission))
    )


def describe_rows(mission: Mission, facts: dict[str, Any]) -> list[tuple[str, str]]:
    briefing = mission.scenario.briefing
    cells, (width, height) = facts["cells"], facts["extent_m"]
    floor = f"{facts['free_area_m2']:,.1f} m² free"
    if facts["free_area_m2"] != facts["map_free_area_m2"]:
        floor += " within the boundary and outside keep-out zones,"
        floor += f" of {facts['map_free_area_m2']:,.1f} m² on the map"
    if world := mission.world_file:
        source = f"built-in scene {world.path.stem}" if world.built_in else facts["world"]
    else:
        source = "none, so all within the boundary is taken for floor"
    return [
        ("Mission", f"{mission.name} (planner {briefing.planner}, seed {facts['seed']})"),
        ("World", source),
        ("Extent", f"{width:g} × {height:g} m; {span_text(mission.scenario.world)}"),
        ("Floor", floor),
        *_area_rows(mission),
        ("Reach", f"{facts['coverable_area_m2']:,.1f} m² can be covered"),
        *(("", f"{part['area_m2']:,.2f} m² is {part['reason']}") for part in facts["out_of_reach"]),
        *(
            (
                "Zone",
                "{name!r:.60}: {coverable_m2:,.2f} of {floor_m2:,.2f} m² can be covered".format(**zone),
            )
            for zone in facts["zones"][:_REGIONS_SHOWN]
        ),
        ("Cells", f"{cells['cols']} × {cells['rows']} of {cells['size_m']:g} m"),
        ("Fine map", f"pixels of {facts['map_resolution_m']:.3g} m"),
        *(("Robot", _member_text(member)) for member in briefing.team),
        *_script_rows(mission.scenario),
        *(("Note", note) for note in facts["notes"]),
        *(("Problem", problem) for problem in facts["problems"]),
    ]


def _area_rows(mission: Mission) -> list[tuple[str, str]]:
    regions, sweep = mission.regions, mission.scenario.briefing.sweep
    rows = [("Area", f"within {_region_text(regions.boundary)}" if regions.boundary else "the whole map")]
    for label, given in (("Keep out", regions.keep_out), ("Cover", regions.zone)):
        rows += [(label, _region_text(region)) for region in given[:_REGIONS_SHOWN]]
        if len(given) > _REGIONS_SHOWN:
            rows.append((label, f"and {len(given) - _REGIONS_SHOWN} more"))
    if (passes := mission.scenario.briefing.passes) > 1:
        rows.append(("Passes", f"{passes}, each across the last"))
    if datum := regions.datum:
        place = f"latitude {datum.latitude:.10g}, longitude {datum.longitude:.10g}"
        rows.append(
            ("Datum", f"{point_text(datum.position)} is at {place}; x is {datum.yaw:g} rad from east")
        )
    if mission.prior_file:
        rows.append(("Prior", str(mission.prior_file.path)))
    if sweep:
        along = "along the walls" if sweep.lane_direction is None else f"at {sweep.lane_direction:g} rad"
        scraps = f"scraps are left below {sweep.scrap_worth:.1%} of the full rate"
        rows.append(("Sweep", f"lanes {along}, overlapping by {sweep.lane_overlap:g} m; {scraps}"))
    return rows


def _region_text(region: Region) -> str:
    if region.shape is None:
        return f"the occupied pixels of {region.path}"
    if line := region.entry.line:
        return f"a wall from {point_text(line[0])} to {point_text(line[-1])}"
    parts = shapely.get_parts(region.shape)
    holes = int(shapely.get_num_interior_rings(parts).sum())
    left, bottom, right, top = region.shape.bounds
    return (
        f"{'a polygon' if len(parts) == 1 else f'{len(parts)} polygons'} of {region.shape.area:,.1f} m²"
        + (f" with {'a hole' if holes == 1 else f'{holes} holes'}" if holes else "")
        + f", x {left:.2f} to {right:.2f} and y {bottom:.2f} to {top:.2f}"
        + (f", from {region.path}" if region.path else "")
    )


def _member_text(member: Member) -> str:
    dock = f"; dock at {point_text(member.dock)}" if member.dock else ""
    standby = "; on standby" if member.standby else ""
    return f"{member.name} at {point_text(member.start)}: {body_text(member.body)}{dock}{standby}"


def _script_rows(scenario: Scenario) -> list[tuple[str, str]]:
    briefing, noise = scenario.briefing, scenario.noise
    limits = (f"{key} {value:g} s" for key, value in asdict(briefing.limits).items() if value is not None)
    ending = "robots return home" if briefing.return_home else "robots stay where they finish"
    rows = [("Limits", ", ".join(limits)), ("Ending", f"recheck {briefing.recheck}; {ending}")]
    if not scenario.site.is_ideal:
        rows.append(("Site", site_text(scenario.site)))
    if any(astuple(noise)):
        rows.append(("Noise", f"range {noise.range:g} m, pose {noise.pose:g} m, yaw {noise.yaw:g} rad"))
    rows += [("Fault", f"{period_text(fault)}: {fault_text(fault)}") for fault in scenario.faults]
    return rows + [
        ("Command", f"at {command.at:g} s: {command_text(command)}") for command in scenario.commands
    ]


def _zone_problems(zones: list[dict[str, Any]]) -> list[str]:
    if not (cut_off := [f"{zone['name']!r:.60}" for zone in zones if not zone["coverable_m2"]]):
        return []
    which = "area.zone" + (f" ({listed(cut_off)})" if len(zones) > 1 or "area.zone" not in cut_off[0] else "")
    return [f"No robot can reach any floor in {which}. Move the starts or the zone."]


def _problems(scenario: Scenario) -> list[str]:
    briefing = scenario.briefing
    layout = briefing.layout
    bodies = list(dict.fromkeys(member.body for member in briefing.team))
    survey = TrueRoom(scenario.world, layout, briefing.forbidden, bodies)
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
        for member in briefing.team:
            if member.body == body and member.dock is not None:
                here, there = (
                    survey.parts_near(parts, layout.frame.local_pose(x, y, 0)[:2], body)
                    for x, y in (member.start[:2], member.dock)
                )
                if here and not here & there:
                    problems.append(
                        f"Robot {member.name} has no way from its start to its dock "
                        f"{point_text(member.dock)}. Move the dock, or write `dock: start`."
                    )
    return problems
