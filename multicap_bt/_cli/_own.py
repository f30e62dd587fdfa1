"""The options by which users change the trees."""

from pathlib import Path
from typing import Annotated

import typer

TreeOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--tree", metavar="FILE", help="An XML tree to run in place of the robot's or the coordinator's."
    ),
]
NodeOption = Annotated[
    list[str] | None,
    typer.Option("--node", metavar="MODULE:NAME", help="A node of your own that --tree uses."),
]
BehaviourOption = Annotated[
    list[str] | None,
    typer.Option(
        "--behaviour", metavar="MODULE:NAME", help="A branch of your own for a robot. May be repeated."
    ),
]
CoordinatorOption = Annotated[
    list[str] | None,
    typer.Option("--coordinator-behaviour", metavar="MODULE:NAME", help="A branch for the coordinator."),
]
