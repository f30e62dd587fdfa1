"""A comparison in words and columns."""

import csv
import io
from collections.abc import Iterable, Sequence

from multicap_bt._compare._sizing import NEARLY, diminishing, enough
from multicap_bt._compare._statistics import FIGURES, Estimate, Group, against
from multicap_bt._report._results import counted, duration

_VERSION = 1
_OF_A_RUN = ("outcome", "covered_fraction", "collisions", *FIGURES, "time_over_bound", "problem")
_PROBLEMS_SHOWN = 10


def runs_csv(groups: Sequence[Group]) -> bytes:
    rows = (
        [case.name, case.planner, case.robots, case.seed, *(getattr(result, key) for key in _OF_A_RUN)]
        for group in groups
        for case, result in group.runs
    )
    return _csv(["mission", "planner", "robots", "seed", *_OF_A_RUN], rows)


def means_csv(groups: Sequence[Group]) -> bytes:
    figures, rows = (*FIGURES, "time_over_bound"), []
    for group in groups:
        row: list[object] = [group.name, group.planner, group.robots, len(group.runs), _counting(group)]
        for estimate in map(group.estimate, figures):
            values = (estimate.mean, estimate.low, estimate.high) if estimate else (None,) * 3
            row += [value and round(value, 6) for value in values]
        rows.append(row)
    columns = [f"{figure}{end}" for figure in figures for end in ("", "_low", "_high")]
    return _csv(["mission", "planner", "robots", "runs", "counted", *columns], rows)


def findings_text(
    groups: Sequence[Group], planners: Sequence[str], within: float | None, is_whole: bool
) -> str:
    """A team's size is not judged from only some of its seeds."""
    sizes = _team_sizes(groups, within) if is_whole else []
    sections = [_means(groups), _ratios(groups, planners), sizes, _problems(groups)]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _means(groups: Sequence[Group]) -> list[str]:
    rows = [["Mission", "Planner", "Robots", "Runs", "Time (s)", "× bound", "Path (m)", "Overlap (%)"]]
    for group in groups:
        ratio, count = group.estimate("time_over_bound"), _counting(group)
        rows.append(
            [
                group.name,
                group.planner,
                str(group.robots),
                str(count) if count == len(group.runs) else f"{count} of {len(group.runs)}",
                _cell(group.estimate("coverage_time_s"), 0),
                f"{ratio.mean:.2f}" if ratio else "-",
                _cell(group.estimate("path_length_m"), 0),
                _cell(group.estimate("overlap_ratio"), 1, 100),
            ]
        )
    has_intervals = any(_counting(group) > 1 for group in groups)
    return _aligned(rows) + ["Means over seeds, with 95% confidence intervals."] * has_intervals


def _ratios(groups: Sequence[Group], planners: Sequence[str]) -> list[str]:
    rows = [[f"As a multiple of {planners[0]}", "Time", "Path"]]
    rows += [
        [planner, *(_cell(against(groups, planner, planners[0], figure), 2) for figure in FIGURES[:2])]
        for planner in planners[1:]
    ]
    return _aligned(rows) if planners[1:] else []


def _team_sizes(groups: Sequence[Group], within: float | None) -> list[str]:
    tried: dict[str, dict[int, float]] = {}
    for group in groups:
        tried.setdefault(f"{group.name}, {group.planner}", {})[group.robots] = group.slowest
    lines = [
        f"  {label}: {_advice(slowest, within)}"
        for label, slowest in tried.items()
        if within is not None or len(slowest) > 1
    ]
    aim = "" if within is None else f" to finish within {duration(within)}"
    return [f"How many robots{aim}? By the slowest seed:", *lines] if lines else []


def _advice(slowest: dict[int, float], within: float | None) -> str:
    if (knee := diminishing(slowest)) is None:
        return "no team had only runs that count."
    best = min(slowest, key=lambda size: slowest[size])
    fastest = f"The fastest, {counted(best, 'robot')}, took {duration(slowest[best])}."
    if within is None:
        if knee == max(slowest):
            return f"the largest team tried was clearly the best, so more may help. {fastest}"
        nearly = f"That is within {NEARLY - 1:.0%} of the fastest team tried."
        return f"{knee}, taking {duration(slowest[knee])}. {nearly}"
    if (size := enough(slowest, within)) is None:
        return f"none of the teams tried. {fastest}"
    answer = f"{size}, taking {duration(slowest[size])}."
    if short := max((other for other in slowest if other < size), default=0):
        took = "had a run that does not count" if slowest[short] == float("inf") else None
        return f"{answer} A team of {short} {took or f'took {duration(slowest[short])}'}."
    return answer + " No smaller team was tried." * (size > 1)


def _problems(groups: Sequence[Group]) -> list[str]:
    lines = [
        f"  {case.stem}, {case.planner}: {_printable(result.problem)}"
        for group in groups
        for case, result in group.runs
        if result.problem
    ]
    more = [f"  and {len(lines) - _PROBLEMS_SHOWN:,} more"] * (len(lines) > _PROBLEMS_SHOWN)
    return ["Runs left out of the means:", *lines[:_PROBLEMS_SHOWN], *more] if lines else []


def _counting(group: Group) -> int:
    return len(group.values("coverage_time_s"))


def _cell(estimate: Estimate | None, decimals: int, scale: float = 1.0) -> str:
    if estimate is None:
        return "-"
    values = (estimate.mean, estimate.low, estimate.high)
    mean, *interval = (f"{value * scale:,.{decimals}f}" for value in values if value is not None)
    return f"{mean} ({'–'.join(interval)})" if interval else mean


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _csv(columns: list[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*columns, "version"])
    writer.writerows([*map(_as_text, row), _VERSION] for row in rows)
    return text.getvalue().encode(errors="replace")


def _as_text(value: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    if not isinstance(value, str):
        return value
    return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + _printable(value)
