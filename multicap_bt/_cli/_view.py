"""What the commands that open a recording share."""

from pathlib import Path
from typing import Annotated

import typer

Runs = Annotated[
    list[Path],
    typer.Argument(
        metavar="RUN...", help="A run's folder, or the .mcap files of one mission.", show_default=False
    ),
]
