"""multicap check."""

import itertools
import json
import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from multicap_bt._cli._terminal import say, warn
from multicap_bt._errors import InputError


def check(
    source: Annotated[
        str,
        typer.Argument(
            metavar="MISSION|MAP", help="A mission file, a .map, a ROS map .yaml, a picture or a boundary."
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Answer in JSON.")] = False,
    resolution: Annotated[
        float | None, typer.Option(metavar="M", help="Metres per pixel, if MAP is a plain picture.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The .png to draw. Default: one under runs/, or none with --json."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file --out.")] = False,
) -> None:
    """Validate a mission or map, and say and draw what was understood."""
    from multicap_bt._mission import describe, describe_text, load

    mission = load(source, field=True, resolution=resolution)
    if out is not None:
        _check_target(out, [Path(source), *mission.inputs], overwrite)
    facts, picture = describe(mission), None
    if out is not None or not as_json:
        from multicap_bt._report._preview import draw_preview

        png = draw_preview(mission.name.encode(errors="replace").decode(), mission.scenario, mission.reach)
        picture = _save(png, out, overwrite) if out else _save_under_runs(png, mission.name)
    if as_json:
        say(json.dumps(facts | {"picture": picture and str(picture)}, indent=2, allow_nan=False))
    else:
        say(describe_text(mission, facts) + (f"\nPicture  {picture}" if picture else ""))
    if facts["problems"]:
        raise typer.Exit(1)


def _check_target(out: Path, inputs: Collection[Path], overwrite: bool) -> None:
    if out.suffix.lower() != ".png":
        raise InputError(f"{out}: the picture is a PNG. Give --out a name that ends in .png.")
    for path in inputs:
        with suppress(OSError):
            if out.samefile(path):
                raise InputError(f"{out}: the picture would replace its own input. Give another --out.")
    if os.path.lexists(out) and not overwrite:
        raise InputError(f"{out}: it already exists. Give another --out, or add --overwrite.")


def _save(png: bytes, out: Path, overwrite: bool) -> Path:
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        if overwrite:
            _create(draft := out.with_name(f".writing-{os.getpid()}.png"), png)
            try:
                draft.replace(out)
            finally:
                draft.unlink(missing_ok=True)
        else:
            _create(out, png)
    except OSError as error:
        raise InputError(f"{out}: cannot write it ({error.strerror}). Give another --out.") from error
    return out


def _save_under_runs(png: bytes, name: str) -> Path | None:
    """The first free name, or one that holds this very picture. The check does not depend on it."""
    from multicap_bt._report._folder import safe_name

    try:
        Path("runs").mkdir(exist_ok=True)
        for number in itertools.count(1):
            path = Path("runs", f"{safe_name(name)}-check{f'-{number}' if number > 1 else ''}.png")
            if path.is_file() and path.stat().st_size == len(png) and path.read_bytes() == png:
                return path
            with suppress(FileExistsError):
                _create(path, png)
                return path
    except OSError as error:
        warn(f"runs: the picture cannot be saved there ({error.strerror}). Give --out a file elsewhere.")
    return None


def _create(path: Path, content: bytes) -> None:
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except OSError:
        path.unlink()
        raise
