"""multicap watch."""

import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from multicap_bt._cli._terminal import can_show, say
from multicap_bt._cli._view import Runs

if TYPE_CHECKING:
    from multicap_bt._recording._recording import Recording

_EVERY, _STALLED = 0.2, 3.0  # s
_COLOURS = {"S": "green", "F": "red", "R": "blue", "-": "dim"}

_Line = tuple[str, str]  # with its style


def watch(
    runs: Runs,
    robot: Annotated[str, typer.Option(metavar="NAME", help="A robot's name, or coordinator.")],
    unfolded: Annotated[bool, typer.Option("--all", help="Unfold the branches that are not active.")] = False,
) -> None:
    """Follow a tree as text while its run is under way, for example over SSH."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    from multicap_bt._recording._recording import Recording

    console = Console()
    with Recording(runs) as recording, suppress(KeyboardInterrupt):
        screens = _screens(recording, recording.station(robot), unfolded)
        if console.is_terminal and not console.is_dumb_terminal:
            with Live(console=console, auto_refresh=False) as live:
                for lines in screens:
                    texts = (Text(text, style) for text, style in _fitted(lines, console.height - 1))
                    live.update(Text("\n", no_wrap=True, overflow="crop").join(texts), refresh=True)
            return
        shown = None
        for lines in screens:  # a log gets the tree again only when a status changes
            if shown != (shown := [style for _, style in lines]):
                say("\n".join(text for text, _ in lines) + "\n\n")


def _screens(recording: "Recording", station: str, unfolded: bool) -> Iterator[list[_Line]]:
    from multicap_bt._explain._text import moment_text, tree_lines
    from multicap_bt._explain._why import explain
    from multicap_bt._recording._format import printable

    ascii_only = not can_show("✓▶├→◇·", sys.stdout)
    end, grew_at = recording.end, time.monotonic()
    while True:
        end, grew_at = recording.end, grew_at if recording.end == end else time.monotonic()
        now, life = recording.end, recording.life_at(station, recording.end)
        why = explain(recording, station, now)
        heads = [f"{moment_text(recording, now)}  {why.headline}", *why.causes]
        if time.monotonic() - grew_at > _STALLED:
            heads.append("Nothing new is being recorded. This is the last that was.")
        lines = [(printable(head), "bold red" if number else "bold") for number, head in enumerate(heads)]
        if life:
            rows = tree_lines(life.shape, life.state_at(now), unfolded, ascii_only)
            lines += [(text, _COLOURS[letter] + (" bold" if is_lit else "")) for text, letter, is_lit in rows]
        yield lines
        if recording.is_finished:
            return
        time.sleep(_EVERY)
        recording.refresh()


def _fitted(lines: list[_Line], height: int) -> list[_Line]:
    """On a short screen, lines off the active path go first, from the top."""
    spare = [number for number, (_, style) in enumerate(lines) if "bold" not in style]
    spare.sort(key=lambda number: lines[number][1] != "dim")
    dropped = set(spare[: max(len(lines) - height, 0)])
    return [line for number, line in enumerate(lines) if number not in dropped]
