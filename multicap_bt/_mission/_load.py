"""From a file, a map or a scene's name to a checked scenario."""

import hashlib
import math
from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np

from multicap_bt._errors import InputError
from multicap_bt._maps import Document
from multicap_bt._mission._fleet import Muster, NoRoomError, form_fleet
from multicap_bt._mission._mission import Mission
from multicap_bt._mission._network import read_network
from multicap_bt._mission._open_ground import ground_under, open_ground
from multicap_bt._mission._planners import PlannerFactory, choose_planner
from multicap_bt._mission._prior import lay_prior
from multicap_bt._mission._regions import Regions, read_regions
from multicap_bt._mission._schema import DefaultKeys, MissionKeys
from multicap_bt._mission._script import read_commands, read_faults
from multicap_bt._mission._site_keys import named_site, read_site
from multicap_bt._mission._source import (
    MapFile,
    Scope,
    anchored,
    find_prior,
    find_world,
    open_source,
    read_map,
    read_world,
)
from multicap_bt._mission._team import PAPER_CELL_SIZE, stock_keys, tallest
from multicap_bt._mission._validate import check_options, validate
from multicap_bt._mission._zones import Zones, place_zones
from multicap_bt.planners._mapping._occupancy import LogOdds
from multicap_bt.planners._patterns._settings import StrokeSettings
from multicap_bt.sim._scenario import Scenario, World
from multicap_bt.sim._script import Noise
from multicap_bt.trees._briefing import LANES_IN_SUBAREA, MOST_SUBAREA_CELLS, Briefing, Limits


def load(
    source: str | Path | None,
    *,
    robots: int | None = None,
    planner: str | PlannerFactory | None = None,
    seed: int | None = None,
    site: str | None = None,
    field: bool = False,
    resolution: float | None = None,
) -> Mission:
    """Read a mission file, a bare map or a built-in scene. The options override the file's keys.

    A mission with a boundary and no world is on open ground. For the `field`, a world that it names need not
    be there, and its briefing is the same without it.
    With a `resolution`, the source is a plain picture of a floor.
    Raises InputError for anything that the user must mend.
    """
    check_options(robots, seed)
    document, bare_map = open_source(source, resolution)
    return load_document(
        document, bare_map, robots=robots, planner=planner, seed=seed, site=site, field=field
    )


def load_document(
    document: Document,
    bare_map: MapFile | None,
    *,
    robots: int | None = None,
    planner: str | PlannerFactory | None = None,
    seed: int | None = None,
    site: str | None = None,
    field: bool = False,
) -> Mission:
    notes: list[str] = []
    conditions = None if site is None else named_site(site)
    planner, own_planner = (None, None) if planner is None else choose_planner(planner, notes)
    keys = validate(document)
    world_file = bare_map or find_world(document, keys, field, notes)
    cell_size = keys.area.cell_size or PAPER_CELL_SIZE
    regions = read_regions(document, keys.area, bool(keys.world or keys.area.prior_map), notes)
    scope = scope_of(keys, regions)
    if world_file:
        world = read_world(world_file, scope, notes)
    else:
        assert regions.boundary, "find_world asks for one or the other"
        world = open_ground(document, keys, regions.boundary.shape, cell_size)
    zones = place_zones(document, regions, world, notes)

    try:
        fleet = form_fleet(document, keys, world, zones, robots)
    except NoRoomError as no_room:
        if bare_map is None:
            raise
        fleet = _of_smaller_robots(document, keys, world, zones, robots, no_room)

    if is_open := world_file is None and keys.world is None:
        world = ground_under(fleet.layout)
        notes.append("There is no world, so a rehearsal is on open ground with nothing to bump into.")
    is_scripted = world_file is not None or (is_open and not field)

    prior_file = prior = None
    if keys.area.prior_map:
        prior_file = find_prior(document, keys.area.prior_map, notes)
        known = read_map(prior_file, replace(scope, cell_size=fleet.layout.cell_size), notes)
        prior = lay_prior(document, known, fleet.layout, fleet.forbidden, fleet.team, notes)
    briefing = Briefing(
        mission_id=_mission_id(fleet, prior),
        layout=fleet.layout,
        forbidden=fleet.forbidden,
        team=fleet.team,
        planner=planner or keys.planner,
        limits=Limits(**dict(keys.limits)),
        return_home=keys.return_home,
        sweep=_sweep(document, keys, world, fleet, notes),
        zone=fleet.zone,
        zones=fleet.zones,
        passes=keys.area.passes,
        prior=prior,
        own_planner=own_planner,
    )
    briefing = _with_suitable_defaults(briefing, keys)
    notes += fleet.notes
    network = read_network(document, keys, fleet.team, notes)
    scenario = Scenario(
        world,
        briefing,
        keys.seed if seed is None else seed,
        read_faults(document, keys, world, fleet, notes) if is_scripted else (),
        read_commands(document, keys, world, fleet, notes) if is_scripted else (),
        Noise(**dict(keys.noise)),
        conditions or read_site(keys.site, notes),
    )
    return Mission(
        name=document.path.stem,
        scenario=scenario,
        notes=tuple(dict.fromkeys(notes)),
        world_file=replace(world_file, path=anchored(world_file.path)) if world_file else None,
        prior_file=replace(prior_file, path=anchored(prior_file.path)) if prior_file else None,
        regions=regions,
        zones=zones,
        default_body=fleet.default_body,
        network=network,
    )


def scope_of(keys: MissionKeys, regions: Regions) -> Scope:
    outline = regions.boundary.shape if regions.boundary else None
    return Scope(keys.area.cell_size or PAPER_CELL_SIZE, tallest(keys), outline.bounds if outline else None)


def _sweep(
    document: Document, keys: MissionKeys, world: World, fleet: Muster, notes: list[str]
) -> StrokeSettings | None:
    sweep = StrokeSettings(**dict(keys.sweep))
    if world.by_cell:
        if sweep != StrokeSettings():
            notes.append("`sweep` has no effect on a .map, which is covered cell by cell.")
        return None
    if sweep.lane_overlap > (most := min(member.body.tool_width for member in fleet.team) * 0.9):
        raise document.error(
            ("sweep", "lane_overlap"),
            f"sweep.lane_overlap is {sweep.lane_overlap:g}. "
            f"Give metres, at most {most:g}, which is nine tenths of the narrowest tool.",
        )
    if abs(sweep.lane_direction or 0) > math.tau + 0.01:
        notes.append(f"sweep.lane_direction, {sweep.lane_direction:g}, is read as radians, not degrees.")
    return sweep


def _with_suitable_defaults(briefing: Briefing, keys: MissionKeys) -> Briefing:
    """On a floor, lanes need length, and every outer wall has unknown ground behind it."""
    cells, recheck = briefing.subarea_cells, briefing.recheck
    if briefing.is_floor:
        lanes = LANES_IN_SUBAREA * max(member.body.tool_width for member in briefing.team)
        cells = min(max(round(lanes / briefing.layout.cell_size), LANES_IN_SUBAREA // 2), MOST_SUBAREA_CELLS)
        recheck = "appeared"
    return replace(briefing, subarea_cells=keys.subarea_cells or cells, recheck=keys.recheck or recheck)


def _of_smaller_robots(
    document: Document, keys: MissionKeys, world: World, zones: Zones, robots: int | None, no_room: InputError
) -> Muster:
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


def _mission_id(fleet: Muster, prior: LogOdds | None) -> str:
    """Equal for all who share a tiling, zones, prior map and team, and so can share messages."""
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
    digest = hashlib.sha256(ascii(facts).encode() + np.packbits(fleet.forbidden).tobytes())
    if fleet.zone is not None:
        digest.update(b"zone" + np.packbits(fleet.zone).tobytes())
    if prior is not None:
        digest.update(b"prior" + prior.tobytes())
    return digest.hexdigest()[:12]
