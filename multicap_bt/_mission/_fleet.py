"""Settling the team and the tiling, which depend on each other."""

import math
from dataclasses import dataclass

import numpy as np

from multicap_bt._errors import InputError
from multicap_bt._maps import Document
from multicap_bt._mission._placement import place, useful_team_size
from multicap_bt._mission._schema import MissionKeys
from multicap_bt._mission._starts import check_docks, check_starts, point_text
from multicap_bt._mission._team import (
    Recruit,
    body_text,
    body_warnings,
    check_bodies,
    make_body,
    recruit,
    stock_keys,
)
from multicap_bt._mission._tiling import lay_out
from multicap_bt._mission._zones import Zones, span_text
from multicap_bt.planners._arrays import Bools
from multicap_bt.planners._body import Body
from multicap_bt.planners._coverage._zones import NamedZone
from multicap_bt.planners._layout import Layout
from multicap_bt.sim._fit import TrueRoom
from multicap_bt.sim._judging._coverable import resample
from multicap_bt.sim._scenario import World
from multicap_bt.trees._briefing import Member

_STARTS_IN_A_NOTE = 8


class NoRoomError(InputError):
    """Not even one robot fits."""


@dataclass(frozen=True, eq=False)
class Muster:
    layout: Layout
    forbidden: Bools
    zone: Bools | None
    zones: tuple[NamedZone, ...]
    team: tuple[Member, ...]
    default_body: Body
    notes: tuple[str, ...]


def form_fleet(document: Document, keys: MissionKeys, world: World, zones: Zones, size: int | None) -> Muster:
    notes: list[str] = []
    defaults = stock_keys(world.resolution if world.by_cell else None) | keys.robot.given()
    recruits = recruit(document, keys, defaults, size, notes)
    layout = lay_out(document, keys.area, world, zones, recruits, notes)
    check_bodies(document, recruits, layout)
    narrowest = min(robot.body.tool_width for robot in recruits)
    if keys.area.cell_size is None and layout.cell_size <= (math.inf if world.by_cell else narrowest):
        reason = "one to a character of the map" if world.by_cell else "the width of the narrowest tool"
        notes.append(f"Chose cells of {layout.cell_size:g} m, {reason}.")
    if not document.data or not {"motion", "radius", "tool_width", "max_speed"} <= keys.robot.given().keys():
        notes.append(f"Unless the mission says otherwise, a robot is: {body_text(make_body(defaults))}.")

    forbidden = zones.forbidden(layout, world.by_cell)
    zone, named = zones.wanted(layout, world.by_cell)
    if zone is not None:
        _check_zone(document, world, layout, zone & ~forbidden)
    recruits = check_starts(document, recruits, world, layout, forbidden, notes)
    team = [Member(robot.name, robot.body, robot.start) for robot in recruits if robot.start is not None]
    if len(team) < len(recruits):
        survey = TrueRoom(world, layout, forbidden, [robot.body for robot in recruits])
        any_size = size is None and not keys.robots
        side = layout.pixels_per_cell
        cells = (
            np.ones((layout.rows, layout.cols), bool)
            if zone is None
            else zone[side // 2 :: side, side // 2 :: side]
        )
        wanted = recruits[: useful_team_size(survey, recruits[0].body, cells)] if any_size else recruits
        team = place(survey, wanted, world.by_cell, cells)
        if len(team) < (1 if any_size else len(recruits)):
            raise _no_room(document, recruits, len(team), layout)
        notes += _choices(recruits, team, any_size)
    team = check_docks(document, recruits, team, world, layout, forbidden)
    notes += body_warnings(recruits[: len(team)], layout, world.by_cell)
    return Muster(layout, forbidden, zone, named, tuple(team), make_body(defaults), tuple(notes))


def _check_zone(document: Document, world: World, layout: Layout, wanted: Bools) -> None:
    fine = layout.frame, layout.resolution
    if not (wanted & resample(world.free, (world.frame, world.resolution), wanted.shape, fine, False)).any():
        raise document.error(
            ("area", "zone"),
            "area.zone holds no free floor within the boundary and outside the keep-out zones. "
            f"Check where it lies: {span_text(world)}. In a mask, the occupied pixels are the zone.",
        )


def _no_room(document: Document, recruits: list[Recruit], placed: int, layout: Layout) -> InputError:
    robot = recruits[placed]
    if placed or any(other.start for other in recruits):
        problem = f"found no room to start it in a team of {len(recruits)}."
        return robot.error(document, "start", f"{problem} Use fewer or smaller robots, or give their starts.")
    problem = (
        f"no cell's centre has the {robot.body.clearance(layout.cell_size):.3g} m of free floor around it "
        "that the robot needs. Check the map's scale and any zones, or set a smaller robot.radius."
    )
    return NoRoomError(*robot.error(document, "radius", problem).args)


def _choices(recruits: list[Recruit], team: list[Member], any_size: bool) -> list[str]:
    chosen = [member for member, robot in zip(team, recruits, strict=False) if robot.start is None]
    starts = ", ".join(f"{m.name} at {point_text(m.start)}" for m in chosen[:_STARTS_IN_A_NOTE])
    more = f" and {len(chosen) - _STARTS_IN_A_NOTE} more" if len(chosen) > _STARTS_IN_A_NOTE else ""
    why = f", as the map is too small for the usual {len(recruits)}" if len(team) < len(recruits) else ""
    size = [f"Chose a team of {len(team)}{why}."] if any_size else []
    return [*size, f"Chose starts in the largest connected floor: {starts}{more}."]
