"""multicap init."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from multicap_bt._cli._terminal import say
from multicap_bt._errors import InputError


def init(
    source: Annotated[
        str, typer.Argument(metavar="MAP", help="A Moving AI .map, a ROS map .yaml, a picture or a boundary.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The mission file to write.")] = Path(
        "mission.yaml"
    ),
    robots: Annotated[int | None, typer.Option(metavar="N", help="The size of the team.")] = None,
    resolution: Annotated[
        float | None, typer.Option(metavar="M", help="Metres per pixel, if MAP is a plain picture.")
    ] = None,
) -> None:
    """Write a commented mission file for a map, ready to edit."""
    from multicap_bt._mission import template

    create(out, template(source, out.parent, robots=robots, resolution=resolution))
    say(f"Wrote {out}. Edit it, then run: multicap rehearse {shlex.quote(str(out))}")


def create(path: Path, text: str) -> None:
    created = False
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        with path.open("x", encoding="utf-8", errors="surrogateescape") as file:
            created = True
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path}: it already exists. Give another --out, or remove it first.") from None
    except OSError as error:
        if created:
            path.unlink()
        raise InputError(f"{path}: cannot write it ({error.strerror}). Give another --out.") from error
