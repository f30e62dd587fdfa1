"""From a file, a map or a scene's name to a checked scenario."""

import hashlib
from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np

from multicap_bt._errors import InputError
from multicap_bt._maps import Document
from multicap_bt._mission._fleet import Fleet, NoRoomError, form_fleet
from multicap_bt._mission._mission import Mission, anchored
from multicap_bt._mission._network import read_network
from multicap_bt._mission._schema import DefaultKeys, MissionKeys
from multicap_bt._mission._script import read_commands, read_faults
from multicap_bt._mission._source import find_world, open_ground, open_source, read_world
from multicap_bt._mission._team import (
    PAPER_CELL_SIZE,
    stock_keys,
)
from multicap_bt._mission._validate import check_options, validate
from multicap_bt._mission._zones import Zones, read_zones
from multicap_bt.planners._sweeping import Sweep
from multicap_bt.sim._scenario import Scenario, World
from multicap_bt.sim._script import Noise
from multicap_bt.trees._briefing import Briefing, Limits


def load(
    source: str | Path | None,
    *,
    robots: int | None = None,
    planner: str | None = None,
    seed: int | None = None,
    field: bool = False,
) -> Mission:
    """Read a mission file, a bare map or a built-in scene. The options override the file's keys.

    For the `field`, a mission with a boundary needs no world, and its briefing is the same without one.
    Raises InputError for anything that the user must mend.
    """
    check_options(robots, planner, seed)
    notes: list[str] = []
    document, bare_map = open_source(source)
    keys = validate(document)
    world_file = bare_map or find_world(document, keys, field, notes)
    cell_size = keys.area.cell_size or PAPER_CELL_SIZE
    world = (
        read_world(world_file.path, cell_size, notes)
        if world_file
        else open_ground(document, keys, cell_size)
    )
    zones = read_zones(document, keys.area, world, notes)

    try:
        fleet = form_fleet(document, keys, world, zones, robots)
    except NoRoomError as no_room:
        if bare_map is None:
            raise
        fleet = _of_smaller_robots(document, keys, world, zones, robots, no_room)

    briefing = Briefing(
        mission_id=_mission_id(fleet),
        layout=fleet.layout,
        forbidden=fleet.forbidden,
        team=fleet.team,
        planner=planner or keys.planner,
        subarea_cells=keys.subarea_cells,
        limits=Limits(**dict(keys.limits)),
        return_home=keys.return_home,
        recheck=keys.recheck,
        sweep=None if world.by_cell else Sweep(),
    )
    notes += fleet.notes
    network = read_network(document, keys, fleet.team, notes)
    scenario = Scenario(
        world,
        briefing,
        keys.seed if seed is None else seed,
        read_faults(document, keys, world, fleet, notes) if world_file else (),
        read_commands(document, keys, world, fleet, notes) if world_file else (),
        Noise(**dict(keys.noise)),
    )
    keep_out = tuple(anchored(zone) if isinstance(zone, Path) else zone for zone in zones.keep_out)
    return Mission(
        name=document.path.stem,
        scenario=scenario,
        notes=tuple(notes),
        world_file=replace(world_file, path=anchored(world_file.path)) if world_file else None,
        boundary=keys.area.boundary,
        zones=replace(zones, keep_out=keep_out),
        default_body=fleet.default_body,
        network=network,
    )


def _of_smaller_robots(
    document: Document, keys: MissionKeys, world: World, zones: Zones, robots: int | None, no_room: InputError
) -> Fleet:
    """A bare map names no robot, so one too tight for the usual robot gets a smaller one."""
    stock = stock_keys(world.resolution if world.by_cell else None)
    for share in (2, 4):
        smaller = DefaultKeys(**{key: stock[key] / share for key in ("radius", "tool_width", "max_speed")})
        with suppress(InputError):
            fleet = form_fleet(document, keys.model_copy(update={"robot": smaller}), world, zones, robots)
            note = (
                f"The usual robot fits nowhere, so one of 1/{share} its size is used. Check the map's scale."
            )
            return replace(fleet, notes=(note, *fleet.notes))
    raise no_room


def _mission_id(fleet: Fleet) -> str:
    """Equal for all who share a tiling, its zones and a team, and so can share messages and a journal."""
    # Rounded, because sines differ in their last digit from one machine to another.
    frame = [round(value, 6) + 0.0 for value in astuple(fleet.layout.frame)]
    team = [
        (
            member.name,
            [round(value, 6) + 0.0 for value in (*member.start, member.body.radius, member.body.tool_width)],
        )
        for member in fleet.team
    ]
    facts = (frame, astuple(fleet.layout)[1:], team)
    return hashlib.sha256(ascii(facts).encode() + np.packbits(fleet.forbidden).tobytes()).hexdigest()[:12]
