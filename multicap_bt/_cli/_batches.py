"""The options of the commands that make many runs."""

from typing import Annotated

import typer

from multicap_bt._errors import InputError

MAX_RUNS = 100_000
MAX_JOBS = 1_024

JobsOption = Annotated[int | None, typer.Option(metavar="N", help="Runs at once. Default: one a core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Discard earlier results there.")]


def check_count(option: str, value: int | None, most: int) -> None:
    if value is not None and not 1 <= value <= most:
        raise InputError(f"{option} is {value}. Give a number from 1 to {most:,}.")
