"""A commented mission file to start from."""

import math
import textwrap
from dataclasses import asdict
from pathlib import Path
from typing import Any

import yaml

from multicap_bt._errors import InputError
from multicap_bt._mission._load import load
from multicap_bt._mission._mission import Mission
from multicap_bt._mission._schema import VERSION
from multicap_bt._mission._script_keys import KINDS, VERBS
from multicap_bt._mission._source import is_bare_boundary, open_source
from multicap_bt._mission._zones import map_bounds, span_text
from multicap_bt.hardware._ros._wiring import Wiring
from multicap_bt.planners._patterns._settings import StrokeSettings
from multicap_bt.trees._assembly import PLANNERS

_COMMENT_COLUMN = 28
_REMARKS = {
    "motion": "diff turns on the spot, car has a turning radius, grid joins cell centres",
    "radius": "m, of a disc that holds the whole robot",
    "tool_width": "m",
    "tool_spin_up": "s that it stands after switching its tool on",
    "max_speed": "m/s",
    "max_accel": "m/s^2",
    "max_turn_rate": "rad/s",
    "min_turn_radius": "m, for a car only",
    "lidar_range": "m",
    "lidar_beams": "in a full turn",
    "safety_margin": "m kept clear of obstacles; by default a quarter of the radius, at least 0.05",
    "battery_range": "m driven on a full charge; null if driving does not drain it",
    "battery_reserve": "the share of a full charge that is kept in hand",
    "charge_time": "s from flat to full, in a rehearsal",
    "bumper": "whether it feels low obstacles, in a rehearsal",
    "cliff": "whether it senses a drop under its rim, in a rehearsal",
    "lidar_rings": "in Gazebo: 1, or 16 for a VLP-16",
    "height": "m, in Gazebo; null is the radius, at least 0.3",
    "lane_overlap": "m",
    "lane_direction": "rad; null follows the building's walls",
    "scrap_worth": "leave a scrap if fetching it would sweep at less than this share of the full rate",
    "silent": "with no answer for this long, a link counts as lost",
    "release": "a robot stands still this long after its last answered report",
    "join": "start without the robots that have not joined by then",
    "hand_back": "a robot held this long gives back its work",
    "retry": "between tries at a stuck drive, a failed behaviour or blocked floor",
    "wait": "for a silent robot or an obstacle, before giving up on what it blocks",
    "stall": "give up when work is left and no robot gets anywhere for this long",
    "mission": "give up at this time; null for never",
    "alone": "a robot may work on this long out of the radio's reach, where NO STOP COMMAND REACHES IT",
}


def template(
    map_source: str | Path | None, folder: Path, robots: int | None = None, resolution: float | None = None
) -> str:
    """The text of a mission file that is to be saved in `folder`."""
    document, bare_map = open_source(map_source, resolution)
    if bare_map is None and not is_bare_boundary(document):
        raise InputError(
            f"{document.path}: this is not a map. Give a .map, a ROS map's .yaml, a boundary or a scene."
        )
    mission = load(map_source, robots=robots, resolution=resolution)
    briefing, world = mission.scenario.briefing, mission.world_file
    named = world and (world.path.stem if world.built_in else world.written(folder))
    body = asdict(mission.default_body)
    # Left as a comment, so that it goes on following the radius.
    margin = body.pop("safety_margin")
    lines = [
        "# A coverage mission. Units are metres, seconds and radians; x is right, y up, yaw anticlockwise.",
        "# Paths start from this file's folder. After editing, run `multicap check` on it.",
        _line("version", VERSION),
        _line("world", named, "the true map; with none, a rehearsal is on open ground"),
        _line("seed", mission.scenario.seed, "the same seed gives the same rehearsal"),
        _line("planner", briefing.planner, f"one of: {', '.join(PLANNERS)}"),
        _line("subarea_cells", briefing.subarea_cells, "the side of the first subareas, in cells"),
        _line("return_home", briefing.return_home, "whether the robots drive home at the end"),
        _line(
            "recheck", briefing.recheck, "obstacles to look at again before the end: appeared, sealed or all"
        ),
        "",
        *_area(mission, folder),
        "",
        *_sweep(briefing.sweep),
        _line("limits", ..., "seconds"),
        *(_line(f"  {key}", value, _REMARKS.get(key)) for key, value in asdict(briefing.limits).items()),
        "",
        _line("robot", ..., "for every robot; an entry under robots may override any of these"),
        *(_line(f"  {key}", value, _REMARKS.get(key)) for key, value in body.items()),
        _line("  # safety_margin", margin, _REMARKS["safety_margin"]),
        _line("  # dock", "start", "where it charges; an entry under robots may give [x, y]"),
        "",
        _line("robots", ..., "start is [x, y, yaw]; leave it out to have one chosen"),
        *(f"  - {inline({'name': member.name, 'start': list(member.start)})}" for member in briefing.team),
        "# An entry with `standby: true` waits at its start for the command `add`.",
        "",
        *_ros(),
        "",
        *_script(briefing.team[0].name),
    ]
    return "\n".join(lines) + "\n"


def _area(mission: Mission, folder: Path) -> list[str]:
    world, layout = mission.scenario.world, mission.scenario.briefing.layout
    left, bottom, right, top = (round(edge, 2) for edge in map_bounds(world))
    x, y, side = round((left + right) / 2), round((bottom + top) / 2), math.ceil(layout.cell_size)
    boundary, datum = mission.regions.boundary, mission.regions.datum
    place = datum and {"latitude": datum.latitude, "longitude": datum.longitude}
    meaning = "also the size of one character of the map" if world.by_cell else "at most the tool's width"
    return [
        _line("area", ..., span_text(world)),
        _line("  cell_size", layout.cell_size, meaning),
        _line("  # map_resolution", round(layout.resolution, 6), "the pixels of the robots' own map"),
        _line("  boundary", boundary.written(folder))
        if boundary
        else _line("  # boundary", [[left, bottom], [right, bottom], [right, top], [left, top]]),
        _line("  keep_out", ..., "polygons, {line: [...]}, GIS files, or the .yaml files of ROS masks"),
        f"    # - {inline([[x, y], [x + side, y], [x + side, y + side], [x, y + side]])}",
        "    # - keep_out_mask.yaml",
        _line("  zone", [], "to cover only a part, list it as for keep_out; robots drive through the rest"),
        _line("  passes", 1, "how often to cover it, each time across the last lanes"),
        _line(
            "  datum",
            place,
            "{latitude, longitude, yaw} of the map's origin, for files of places on the Earth",
        ),
        _line("  prior_map", None, "a map that the robots start from, such as a run's discovered.yaml"),
    ]


def _sweep(sweep: StrokeSettings | None) -> list[str]:
    if sweep is None:
        return []
    return [
        "sweep:",
        *(_line(f"  {key}", value, _REMARKS.get(key)) for key, value in asdict(sweep).items()),
        "",
    ]


def _ros() -> list[str]:
    wiring = Wiring()
    return [
        "# For real robots. With area.boundary set, they need no copy of the world.",
        _line("ros", ..., "an entry under robots may have its own `ros` with any of these"),
        _line("  # namespace", wiring.namespace, "topics without a leading slash lie in it"),
        _line("  # scan", wiring.scan, "a LaserScan; for a PointCloud2, write `cloud` instead"),
        _line("  # lidar_mount", [0.1, 0, 0.3, 0, 0, 0], "x, y, z, roll, pitch, yaw; by default from tf"),
        _line("  # pose_source", wiring.pose_source, "odometry, pose or tf; always in the frame `map`"),
        _line("  # odom", wiring.odom),
        _line("  # imu", wiring.imu, "or none"),
        _line("  # cmd_vel", wiring.cmd_vel),
        _line("  # cmd_vel_stamped", wiring.cmd_vel_stamped, "true for a base that takes TwistStamped"),
    ]


def _script(robot: str) -> list[str]:
    faults = (
        {"at": 0, "kind": "radio_noise", "drop": 0.2, "delay": 0.3},
        {"at": 20, "for": 15, "kind": "lidar_loss", "robot": robot},
    )
    commands = ({"at": 40, "command": "pause"}, {"at": 50, "command": "resume"})
    kinds = textwrap.wrap(f"Kinds of fault: {', '.join(KINDS)}.", 100)
    return [
        "# The rest is for rehearsals only.",
        _line("site", "ideal", "or ordinary or harsh: imperfect sensors, motors and radio, and people"),
        "# To describe your own, give keys instead: {like: ordinary, scan_rate: 7, people: 0}",
        "",
        _line("noise", ..., "standard deviations of the error in each reading"),
        _line("  # range", 0.03, "m"),
        _line("  # pose", 0.05, "m"),
        _line("  # yaw", 0.01, "rad"),
        "",
        *(f"# {line}" for line in kinds),
        _line("faults", ..., "each begins `at` a time, and lasts `for` so long or to the end"),
        *(f"  # - {inline(fault)}" for fault in faults),
        "",
        _line("commands", ..., f"the operator's: {', '.join(VERBS)}"),
        *(f"  # - {inline(command)}" for command in commands),
    ]


def _line(key: str, value: Any, remark: str | None = None) -> str:
    """An Ellipsis stands for a value that follows on the next lines."""
    text = f"{key}:" if value is ... else f"{key}: {inline(value)}"
    return f"{text:<{_COMMENT_COLUMN - 2}}  # {remark}" if remark else text


def inline(value: Any) -> str:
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
