"""Who is in the team, and each robot's body once the defaults are filled in."""

from dataclasses import dataclass
from itertools import count
from typing import Any

from multicap_bt._errors import InputError
from multicap_bt._maps import Document
from multicap_bt._mission._schema import DockEntry, MissionKeys, RobotEntry
from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Layout

DEFAULT_ROBOTS = 4
PAPER_CELL_SIZE = 3.0  # m

# Each of these has metres in its unit, and so scales with a .map's cells.
_PAPER_CAR = {
    "radius": 0.5,
    "tool_width": 3.0,
    "max_speed": 2.0,
    "max_accel": 2.0,
    "min_turn_radius": 1.0,
    "lidar_range": 12.0,
}
_CLEANER = {
    "motion": "diff",
    "radius": 0.2,
    "tool_width": 0.5,
    "max_speed": 0.5,
    "max_accel": 1.0,
    "max_turn_rate": 1.5,
    "min_turn_radius": 0.4,
    "lidar_range": 12.0,
}

MapPose = tuple[float, float, float]


@dataclass(frozen=True)
class Recruit:
    """A robot that may still lack a start."""

    index: int  # its place under `robots`
    name: str
    body: Body
    start: MapPose | None
    dock: DockEntry
    standby: bool

    def error(self, document: Document, key: str, message: str) -> InputError:
        """An error on the line that set one of this robot's keys."""
        own = ("robots", self.index, key)
        shared = own not in document.lines and ("robot", key) in document.lines
        return document.error(("robot", key) if shared else own, f"robot {self.name}: {message}")


def stock_keys(map_cell_size: float | None) -> dict[str, Any]:
    """On a .map, the paper's car in proportion to the cells; otherwise a floor cleaner."""
    if map_cell_size is None:
        return dict(_CLEANER)
    scaled = {
        key: float(f"{value * map_cell_size / PAPER_CELL_SIZE:.6g}") for key, value in _PAPER_CAR.items()
    }
    return scaled | {"motion": "car", "max_turn_rate": 2.0, "tool_width": map_cell_size}


def make_body(keys: dict[str, Any]) -> Body:
    return Body(**{"lidar_beams": 360, "safety_margin": max(0.05, keys["radius"] / 4), **keys})


def tallest(keys: MissionKeys) -> float:
    """The height of the tallest robot on a floor."""
    bodies = [_CLEANER | keys.robot.given() | entry.given() for entry in keys.robots or [RobotEntry()]]
    return max(make_body(body).stature for body in bodies)


def recruit(
    document: Document, keys: MissionKeys, defaults: dict[str, Any], size: int | None, notes: list[str]
) -> list[Recruit]:
    taken: set[str] = set()
    for index, entry in enumerate(keys.robots):
        if entry.name in taken:
            raise document.error(("robots", index, "name"), f"two robots are named {entry.name}. Rename one.")
        if entry.name:
            taken.add(entry.name)
    size = size or len(keys.robots) or DEFAULT_ROBOTS
    if size < len(keys.robots):
        notes.append(f"Only the first {size} of the {len(keys.robots)} listed robots take part.")
    team = []
    for index, name in enumerate(listed_names(keys, size)):
        entry = keys.robots[index] if index < len(keys.robots) else RobotEntry()
        body = make_body(defaults | entry.given())
        team.append(Recruit(index, name, body, entry.start, entry.dock or keys.robot.dock, entry.standby))
    if all(robot.standby for robot in team):
        raise team[0].error(
            document, "standby", "every robot of the team is on standby. Remove `standby` from at least one."
        )
    return team


def listed_names(keys: MissionKeys, size: int) -> list[str]:
    """The names in a team of this size. A robot that has none gets the first free one from its number on."""
    given = [entry.name for entry in keys.robots]
    names: list[str] = []
    for index, name in enumerate([*given, *[None] * size][:size]):
        names.append(name or next(f"r{n}" for n in count(index + 1) if f"r{n}" not in {*given, *names}))
    return names


def check_bodies(document: Document, team: list[Recruit], layout: Layout) -> None:
    for robot in team:
        body = robot.body
        if body.motion == "car" and body.min_turn_radius < 0.001:
            mend = "Give at least 0.001, or `motion: diff` to turn on the spot."
            raise robot.error(document, "min_turn_radius", f"a car needs a min_turn_radius. {mend}")
        needed = layout.cell_size + body.clearance(layout.cell_size) + 2 * layout.resolution
        if body.lidar_range < needed - 1e-9:
            raise robot.error(
                document,
                "lidar_range",
                f"with a lidar_range of {body.lidar_range:g} m it cannot see that the next cell is clear. "
                f"Give at least {needed + 0.005:.2f}, or a smaller area.cell_size.",
            )


def body_warnings(team: list[Recruit], layout: Layout, by_cell: bool) -> list[str]:
    size, on_lines = layout.cell_size, any(robot.body.motion == "grid" for robot in team)
    warnings = {
        f"The tool is narrower than a cell ({size:g} m), so strips between lanes stay unswept": [
            robot for robot in team if on_lines and not by_cell and robot.body.tool_width < size - 1e-9
        ],
        f"The robot with its clearance does not fit a corridor one cell ({size:g} m) wide": [
            robot for robot in team if by_cell and robot.body.clearance(size) > size / 2
        ],
        "The battery drains and there is no dock, so the robot parks for good when it runs low": [
            robot for robot in team if robot.body.battery_range and robot.dock == DockEntry()
        ],
        f"The fine map's pixels ({layout.resolution:.3g} m) exceed the radius, so doors may seem shut": [
            robot for robot in team if robot.body.radius < layout.resolution - 1e-9
        ],
    }
    return [
        f"{text}: {', '.join(robot.name for robot in robots)}." for text, robots in warnings.items() if robots
    ]


def body_text(body: Body) -> str:
    turning = f", turning radius {body.min_turn_radius:g} m" if body.motion == "car" else ""
    battery = f", battery for {body.battery_range:g} m" if body.battery_range else ""
    feelers = ", bumper" * body.bumper + ", cliff sensor" * body.cliff
    rings = f" with {body.lidar_rings} rings" * (body.lidar_rings > 1)
    return (
        f"{body.motion}, radius {body.radius:g} m, tool {body.tool_width:g} m, "
        f"{body.max_speed:g} m/s{turning}, LiDAR {body.lidar_range:g} m{rings}{feelers}{battery}"
    )
