"""multicap report."""

import os
from pathlib import Path
from typing import Annotated

import typer

from multicap_bt._cli._terminal import say
from multicap_bt._cli._view import Runs
from multicap_bt._errors import InputError


def report(
    runs: Runs,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page to write. Default: report.html in the run.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that page.")] = False,
) -> None:
    """Write the report of a field run, from what its robots reported."""
    from multicap_bt._report._folder import PAGE
    from multicap_bt._report._reported import write_report

    out = out or (runs[0] if runs[0].is_dir() else runs[0].parent) / PAGE
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{out}: the report is a web page. Give --out a name that ends in .html.")
    if os.path.lexists(out) and not overwrite:
        raise InputError(f"{out}: it already exists. Give another --out, or add --overwrite.")
    write_report(runs, out)
    say(f"Report: {out}")
