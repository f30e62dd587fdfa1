"""multicap explain."""

from typing import Annotated

import typer

from multicap_bt._cli._terminal import say, warn
from multicap_bt._cli._view import Runs
from multicap_bt._errors import InputError


def explain(
    runs: Runs,
    robot: Annotated[str, typer.Option(metavar="NAME", help="A robot's name, or coordinator.")],
    at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Such as 150, 2:30 or a time of day. Default: the end."),
    ] = None,
) -> None:
    """Say what a robot was doing at one moment of a run, and why."""
    from multicap_bt._explain import _why
    from multicap_bt._explain._text import explanation_text
    from multicap_bt._explain._times import read_moment
    from multicap_bt._recording._recording import Recording

    with Recording(runs) as recording:
        station = recording.station(robot)
        try:
            time = recording.end if at is None else read_moment(at, recording)
        except InputError as error:
            raise InputError(f"--at {error}") from None
        for note in recording.notes:
            warn(note)
        say(explanation_text(recording, time, _why.explain(recording, station, time)))
