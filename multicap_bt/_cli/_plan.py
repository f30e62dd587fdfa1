"""multicap plan."""

import os
import signal
from pathlib import Path
from typing import Annotated

import typer

from multicap_bt._cli._view import ViewHost, ViewPort, serve_until_interrupted
from multicap_bt._errors import InputError


def plan(
    source: Annotated[
        str,
        typer.Argument(
            metavar="MISSION|MAP",
            help="A mission file to edit, or a map or boundary to start a new one from.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The new mission's file. Default: mission.yaml.")
    ] = None,
    resolution: Annotated[
        float | None, typer.Option(metavar="M", help="Metres per pixel, if MAP is a plain picture.")
    ] = None,
    host: ViewHost = "127.0.0.1",
    port: ViewPort = None,
) -> None:
    """Draw a mission's zones and place its robots in the browser."""
    from multicap_bt._editor._file import MissionFile, Opened
    from multicap_bt._editor._server import Editor
    from multicap_bt._editor._sketch import Sketch
    from multicap_bt._mission import template
    from multicap_bt._mission._source import is_bare_boundary, open_source
    from multicap_bt._viewer._server import Address

    document, bare_map = open_source(source, resolution)
    is_mission = bare_map is None and not is_bare_boundary(document)
    if is_mission and out is not None:
        raise InputError(
            f"{source}: a mission is saved where it is. Leave out --out, or copy the file first."
        )
    if is_mission:
        file = MissionFile(document.path)
    elif os.path.lexists(out := out or Path("mission.yaml")):
        raise InputError(f"{out}: it already exists. Name it in place of the map, or give another --out.")
    else:
        text = template(source, out.parent, robots=1, resolution=resolution)
        file = MissionFile(
            out, Opened.of(out, text.encode(errors="surrogateescape")).edited(Sketch([], [], []))
        )
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a rehearsal ends with the editor
    with Editor(file, Address(host, port)) as editor:
        serve_until_interrupted(f"{editor.greeting}\nCtrl-C ends it.")
