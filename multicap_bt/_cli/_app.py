"""The table of commands, and the exit status."""

import io
import sys
from typing import Annotated

import typer

from multicap_bt import __version__
from multicap_bt._cli import _field as field
from multicap_bt._cli._check import check
from multicap_bt._cli._compare import compare
from multicap_bt._cli._explain import explain
from multicap_bt._cli._export import export
from multicap_bt._cli._init import init
from multicap_bt._cli._plan import plan
from multicap_bt._cli._rehearse import rehearse
from multicap_bt._cli._replay import replay
from multicap_bt._cli._report import report
from multicap_bt._cli._stress import stress
from multicap_bt._cli._terminal import say, warn
from multicap_bt._cli._tree import tree
from multicap_bt._cli._view import view
from multicap_bt._cli._watch import watch
from multicap_bt._cli._world import world
from multicap_bt._errors import InputError

_TYPER_INTERRUPTED = 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    rehearse,
    plan,
    init,
    check,
    compare,
    stress,
    tree,
    view,
    explain,
    watch,
    replay,
    report,
    export,
):
    app.command()(command)
app.command("key")(field.make_key)
for node in (field.coordinator, field.robot, field.command, field.doctor, world):
    app.command(cls=field.RosCommand)(node)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"multicap {__version__}")
        raise typer.Exit


@app.callback()
def _multicap(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Send a team of robots to cover an area that they have no map of.

    To see it work, run: multicap rehearse
    """


def run() -> int | str | None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="multicap")
    except InputError as error:
        warn(str(error))
        return 2
    except SystemExit as request:
        return 1 if request.code == _TYPER_INTERRUPTED else request.code
    return 0
