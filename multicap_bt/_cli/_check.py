"""multicap check."""

import json
from typing import Annotated

import typer

from multicap_bt._cli._terminal import say


def check(
    source: Annotated[
        str,
        typer.Argument(metavar="MISSION|MAP", help="A mission file, a Moving AI .map or a ROS map .yaml."),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Answer in JSON.")] = False,
) -> None:
    """Validate a mission or map, and say what was understood."""
    from multicap_bt._mission import describe, describe_text, load

    mission = load(source, field=True)
    description = describe(mission)
    say(json.dumps(description, indent=2, allow_nan=False) if as_json else describe_text(mission))
    if description["problems"]:
        raise typer.Exit(1)
