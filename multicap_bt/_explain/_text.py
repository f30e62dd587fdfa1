"""An explanation, and a tree with its statuses, as text for a terminal."""

from collections.abc import Iterator

from multicap_bt._explain._times import seconds, time_of_day
from multicap_bt._explain._why import Explanation, Saying
from multicap_bt._recording._format import printable
from multicap_bt._recording._life import Moment
from multicap_bt._recording._recording import Recording
from multicap_bt._recording._shape import Shape
from multicap_bt._report._tree_formats import BRANCHES, MARKS

_SIGNS = {"S": ("✓", "+"), "F": ("✗", "x"), "R": ("▶", "*"), "-": ("·", ".")}  # in Unicode and in ASCII


def moment_text(recording: Recording, time: float) -> str:
    return f"{seconds(time)} ({clock})" if (clock := time_of_day(recording, time)) else seconds(time)


def explanation_text(recording: Recording, time: float, why: Explanation) -> str:
    lines = [f"At {moment_text(recording, time)}", why.headline]
    if why.since is not None and why.path:
        lines[-1] += f" Since {seconds(why.since)}."
    width = max((len(moment_text(recording, happening.time)) for happening in why.history), default=0)
    sections = {
        "Cause": [f"{cause}." for cause in why.causes] + ([why.response] if why.response else []),
        "Active path": [" > ".join(why.names)] if why.names else [],
        "Chosen because": _table(why.chosen_by),
        "Doing": _table(why.doing),
        "Ruled out first": _table(why.ruled_out),
        "What led here": [f"{moment_text(recording, h.time):>{width}}  {h.text}" for h in why.history],
    }
    for title, rows in sections.items():
        lines += ["", title, *(f"  {row}" for row in rows)] if rows else []
    return "\n".join(printable(line, 2000) for line in lines)


def tree_lines(
    shape: Shape, state: Moment, unfolded: bool, ascii_only: bool
) -> Iterator[tuple[str, str, bool]]:
    """Each line with its node's status, and whether it is on the active path. Other branches are folded."""
    fork, trunk, last_fork = BRANCHES[ascii_only]
    path = shape.decision(state.status).path

    def lines(number: int, first: str, rest: str) -> Iterator[tuple[str, str, bool]]:
        node, letter, children = shape.nodes[number], state.status[number], shape.children[number]
        is_open = unfolded or number in path
        speaker = number if is_open else shape.last_ticked(number, state.status)
        said = state.feedback.get(speaker) if letter != "-" else None
        label = (
            MARKS.get(node.kind, ("", ""))[ascii_only]
            + node.name
            + (" ..." if children and not is_open else "")
        )
        text = f"{_SIGNS[letter][ascii_only]} {first}{label}" + (f"  ({said})" if said else "")
        yield printable(text), letter, number in path
        for child in children if is_open else ():
            is_last = child == children[-1]
            yield from lines(
                child, rest + (last_fork if is_last else fork), rest + ("   " if is_last else trunk)
            )

    return lines(0, "", "")


def _table(sayings: list[Saying]) -> list[str]:
    names = max((len(saying.name) for saying in sayings), default=0)
    answers = max((len(saying.answer) for saying in sayings), default=0)
    return [f"{f.name:<{names}}  {f.answer:<{answers}}  {f.feedback}".rstrip() for f in sayings]
