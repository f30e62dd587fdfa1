"""The --site option, which every command that rehearses takes."""

from typing import Annotated

import typer

SiteOption = Annotated[
    str | None,
    typer.Option(
        metavar="ideal|ordinary|harsh",
        help="How imperfect sensors, motors and radio are, and who walks about. "
        "Default: the mission's, or else ideal.",
    ),
]
