"""multicap export."""

import shlex
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from multicap_bt._cli._init import create
from multicap_bt._cli._terminal import say


class Target(str, Enum):
    GAZEBO = "gazebo"


def export(
    target: Annotated[Target, typer.Argument(metavar="gazebo", help="The program that is to read it.")],
    source: Annotated[
        str, typer.Argument(metavar="MISSION|MAP", help="A mission file, a map or a built-in scene.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: the mission's name, with .sdf.")
    ] = None,
    robots: Annotated[int | None, typer.Option(metavar="N", help="The size of the team.")] = None,
    resolution: Annotated[
        float | None, typer.Option(metavar="M", help="Metres per pixel, if MAP is a plain picture.")
    ] = None,
) -> None:
    """Write a mission's walls and robots as a world for Gazebo."""
    from multicap_bt._api import refusals
    from multicap_bt._mission import load
    from multicap_bt.sim._gazebo._build import builds_of
    from multicap_bt.sim._gazebo._world import world_sdf

    mission = load(source, robots=robots, resolution=resolution)
    with refusals():
        builds = builds_of(mission.scenario.briefing.team)
    for note in mission.notes:
        say(f"  {note}")
    out = out or Path(f"{mission.name}.sdf")
    create(out, world_sdf(mission.scenario, builds, is_exported=True))
    say(f"Wrote {out}. Open it with: gz sim {shlex.quote(str(out))}")
