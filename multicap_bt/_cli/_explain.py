"""multicap explain."""

from typing import Annotated

import typer

from multicap_bt._cli._terminal import say, warn
from multicap_bt._cli._view import Runs


def explain(
    runs: Runs,
    robot: Annotated[str, typer.Option(metavar="NAME", help="A robot's name, or coordinator.")],
    at: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Seconds into the mission, or a time of day such as 14:03. Default: the end."
        ),
    ] = None,
) -> None:
    """Say what a robot was doing at one moment of a run, and why."""
    from multicap_bt._explain import _why
    from multicap_bt._explain._text import explanation_text
    from multicap_bt._explain._times import read_moment
    from multicap_bt._recording._recording import Recording

    with Recording(runs) as recording:
        station = recording.station(robot)
        time = recording.end if at is None else read_moment(at, recording)
        for note in recording.notes:
            warn(note)
        say(explanation_text(recording, time, _why.explain(recording, station, time)))
