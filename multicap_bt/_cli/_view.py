"""multicap view."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from multicap_bt._cli._terminal import say

Runs = Annotated[
    list[Path],
    typer.Argument(
        metavar="RUN...", help="A run's folder, or the .mcap files of one mission.", show_default=False
    ),
]
ViewHost = Annotated[
    str, typer.Option("--host", metavar="ADDRESS", help="The address that the viewer listens on.")
]
ViewPort = Annotated[
    int | None,
    typer.Option(
        "--port", metavar="N", min=0, max=65535, help="Its port. Default: 8737, or any if that is taken."
    ),
]


def view(runs: Runs, host: ViewHost = "127.0.0.1", port: ViewPort = None) -> None:
    """Replay a run in the browser, or follow one that is under way."""
    from multicap_bt._viewer._server import Address, Viewer

    viewer = Viewer(runs, Address(host, port))
    for note in viewer.recording.notes:
        say(note)
    with viewer:
        serve_until_interrupted(f"{viewer.greeting}\nCtrl-C ends it.")


def serve_until_interrupted(notice: str) -> None:
    with suppress(KeyboardInterrupt):
        say(notice)
        while True:
            time.sleep(1)
