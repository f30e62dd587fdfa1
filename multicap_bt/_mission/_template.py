"""A commented mission file to start from."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import yaml

from multicap_bt._errors import InputError
from multicap_bt._mission._load import load
from multicap_bt._mission._mission import Mission, path_from
from multicap_bt._mission._schema import VERSION
from multicap_bt._mission._source import open_source
from multicap_bt._mission._zones import map_bounds, span_text
from multicap_bt.trees._briefing import PLANNERS

_COMMENT_COLUMN = 28
_REMARKS = {
    "motion": "diff turns on the spot, car has a turning radius, grid joins cell centres",
    "radius": "m, of a disc that holds the whole robot",
    "tool_width": "m",
    "max_speed": "m/s",
    "max_accel": "m/s^2",
    "max_turn_rate": "rad/s",
    "min_turn_radius": "m, for a car only",
    "lidar_range": "m",
    "lidar_beams": "in a full turn",
    "safety_margin": "m kept clear of obstacles; by default a quarter of the radius, at least 0.05",
    "silent": "with no answer for this long, a link counts as lost",
    "release": "a robot stands still this long after its last answered report",
    "stall": "give up when work is left and no robot gets anywhere for this long",
    "mission": "give up at this time; null for never",
}


def template(map_source: str | Path | None, folder: Path, robots: int | None = None) -> str:
    """The text of a mission file that is to be saved in `folder`."""
    document, bare_map = open_source(map_source)
    if bare_map is None:
        raise InputError(
            f"{document.path}: this is not a map. Give a .map, a ROS map's .yaml or a scene's name."
        )
    mission = load(map_source, robots=robots)
    briefing, world = mission.scenario.briefing, mission.world_file
    body = asdict(mission.default_body)
    # Left as a comment, so that it goes on following the radius.
    margin = body.pop("safety_margin")
    lines = [
        "# A coverage mission. Units are metres, seconds and radians; x is right, y up, yaw anticlockwise.",
        "# Paths start from this file's folder. After editing, run `multicap check` on it.",
        _line("version", VERSION),
        _line("world", world.path.stem if world.built_in else path_from(folder, world.path), "the true map"),
        _line("seed", mission.scenario.seed, "the same seed gives the same rehearsal"),
        _line("planner", briefing.planner, f"one of: {', '.join(PLANNERS)}"),
        _line("subarea_cells", briefing.subarea_cells, "the side of the first subareas, in cells"),
        "",
        *_area(mission),
        "",
        _line("limits", ..., "seconds"),
        *(_line(f"  {key}", value, _REMARKS.get(key)) for key, value in asdict(briefing.limits).items()),
        "",
        _line("robot", ..., "for every robot; an entry under robots may override any of these"),
        *(_line(f"  {key}", value, _REMARKS.get(key)) for key, value in body.items()),
        _line("  # safety_margin", margin, _REMARKS["safety_margin"]),
        "",
        _line("robots", ..., "start is [x, y, yaw]; leave it out to have one chosen"),
        *(f"  - {_inline({'name': member.name, 'start': list(member.start)})}" for member in briefing.team),
    ]
    return "\n".join(lines) + "\n"


def _area(mission: Mission) -> list[str]:
    world, layout = mission.scenario.world, mission.scenario.briefing.layout
    left, bottom, right, top = (round(edge, 2) for edge in map_bounds(world))
    x, y, side = round((left + right) / 2), round((bottom + top) / 2), math.ceil(layout.cell_size)
    meaning = "also the size of one character of the map" if world.by_cell else "at most the tool's width"
    return [
        _line("area", ..., span_text(world)),
        _line("  cell_size", layout.cell_size, meaning),
        _line("  # map_resolution", round(layout.resolution, 6), "the pixels of the robots' own map"),
        _line("  # boundary", [[left, bottom], [right, bottom], [right, top], [left, top]]),
        _line("  keep_out", ..., "polygons, or the .yaml files of ROS masks"),
        f"    # - {_inline([[x, y], [x + side, y], [x + side, y + side], [x, y + side]])}",
        "    # - keep_out_mask.yaml",
    ]


def _line(key: str, value: Any, remark: str | None = None) -> str:
    """An Ellipsis stands for a value that follows on the next lines."""
    text = f"{key}:" if value is ... else f"{key}: {_inline(value)}"
    return f"{text:<{_COMMENT_COLUMN - 2}}  # {remark}" if remark else text


def _inline(value: Any) -> str:
    """One line of YAML, quoted where it has to be."""
    style = '"' if isinstance(value, str) and not value.isprintable() else None
    text = yaml.safe_dump(
        [value],
        default_flow_style=True,
        default_style=style,
        sort_keys=False,
        allow_unicode=True,
        width=2**30,
    )
    return text.strip()[1:-1]
