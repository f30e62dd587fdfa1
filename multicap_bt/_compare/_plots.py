"""A mission's figures with their confidence intervals, and its planners' paths side by side."""

import io
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from multicap_bt._compare._statistics import Estimate, Group
from multicap_bt._report._backdrop import backdrop
from multicap_bt._report._canvas import team_colours
from multicap_bt._report._results import counted, duration, percent
from multicap_bt._report._sheet import FAINT, clipped, plain_style

_PANELS = (
    ("coverage_time_s", "Coverage time (s)", 1.0),
    ("path_length_m", "Path length (m)", 1.0),
    ("overlap_ratio", "Overlap (% of cells)", 100.0),
)
_MAPS_IN_A_ROW, _MAP_SIDE = 4, 3.6  # inches
_DPI = 150


def draw_figures(groups: Sequence[Group], planners: Sequence[str], within: float | None) -> bytes:
    """Against the size of the team if there are several; else a row for each planner, with its runs."""
    sizes = sorted({group.robots for group in groups})
    colours = dict(zip(planners, team_colours(len(planners)), strict=True))
    with plain_style():
        figure = Figure((12, 4.2 if sizes[1:] else 1.5 + 0.35 * len(planners)), layout="constrained")
        panels = figure.subplots(1, len(_PANELS), sharey=not sizes[1:])
        for axes, (key, label, scale) in zip(panels, _PANELS, strict=True):
            (_draw_curves if sizes[1:] else _draw_rows)(axes, groups, colours, key, scale)
            axes.set_title(label)
            axes.spines[["top", "right"]].set_visible(False)
            axes.grid(axis="y" if sizes[1:] else "x", color="#e6e8ec")
            axes.set_axisbelow(True)
        if within is not None:
            (panels[0].axhline if sizes[1:] else panels[0].axvline)(
                within, color=FAINT, linestyle="--", linewidth=1, label="deadline"
            )
        if sizes[1:]:
            figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
        team = "" if sizes[1:] else f", {counted(sizes[0], 'robot')}"
        seeds = max(len(group.runs) for group in groups)
        method = f"means of {seeds} seeds, with 95% confidence intervals" if seeds > 1 else "one run each"
        figure.suptitle(f"{groups[0].name}{team}: {method}")
        return _png(figure)


def draw_paths(groups: Sequence[Group]) -> bytes | None:
    """Of one mission and team, from the mission's own starts."""
    runs = [(case, result) for group in groups for case, result in group.runs if result.paths]
    if not runs:
        return None
    mission = runs[0][0].mission
    points = np.array([point for _, result in runs for path in result.paths for point in path])
    base = backdrop(mission.scenario.world, mission.reach.floor, mission.reach.coverable, points)
    (width, height), cols = base.size, min(len(runs), _MAPS_IN_A_ROW)
    rows, tall = math.ceil(len(runs) / cols), _MAP_SIDE * min(max(height / width, 0.25), 2.0)
    line = min(max(0.25 * mission.scenario.briefing.layout.cell_size * _MAP_SIDE * 72 / width, 0.25), 1.5)
    with plain_style():
        figure = Figure((cols * _MAP_SIDE, rows * (tall + 0.45) + 0.3), layout="constrained")
        for index, (case, result) in enumerate(runs):
            axes = figure.add_subplot(rows, cols, index + 1)
            axes.imshow(base.plain, origin="lower", extent=(0, width, 0, height))
            for path, colour in zip(result.paths, team_colours(case.robots), strict=True):
                x, y = base.frame.to_local(path).T
                axes.plot(x, y, color=colour, linewidth=line, alpha=0.85)
                axes.plot(x[:1], y[:1], "o", color=colour, markeredgecolor="white", clip_on=False, zorder=3)
            figures = (
                f"{duration(result.coverage_time_s or 0)}, {result.path_length_m:,.0f} m, "
                f"{percent(result.overlap_ratio or 0)} overlap"
            )
            axes.set_title(f"{clipped(case.planner, 40)}\n{'does not count' if result.problem else figures}")
            axes.title.set_fontsize(9)
            axes.set(xticks=[], yticks=[])
        figure.suptitle(f"{groups[0].name}, {counted(groups[0].robots, 'robot')}")
        return _png(figure)


def _draw_curves(
    axes: Axes, groups: Sequence[Group], colours: dict[str, str], key: str, scale: float
) -> None:
    sizes = sorted({group.robots for group in groups})
    for index, (planner, colour) in enumerate(colours.items()):
        found = {g.robots: e for g in groups if g.planner == planner and (e := g.estimate(key))}
        means, bars = _with_bars(list(found.values()), scale)
        # A little apart, so that one planner's interval does not hide another's.
        x = np.array(list(found)) + (index - (len(colours) - 1) / 2) * 0.012 * (sizes[-1] - sizes[0])
        axes.errorbar(x, means, bars, fmt="o-", color=colour, capsize=2, ms=4, label=clipped(planner, 30))
    axes.set(xlabel="Robots", xticks=sizes)
    axes.set_ylim(bottom=0)


def _draw_rows(axes: Axes, groups: Sequence[Group], colours: dict[str, str], key: str, scale: float) -> None:
    for row, group in enumerate(groups):
        if estimate := group.estimate(key):
            (means, bars), colour = _with_bars([estimate], scale), colours[group.planner]
            values = np.array(list(group.values(key).values())) * scale
            axes.plot(values, np.full(len(values), row + 0.22), ".", color=colour, alpha=0.4)
            axes.errorbar(means, [row], xerr=bars, fmt="o", color=colour, capsize=3)
    axes.set_yticks(range(len(groups)), [clipped(group.planner, 30) for group in groups])
    axes.set_ylim(len(groups) - 0.4, -0.6)


def _with_bars(estimates: list[Estimate], scale: float) -> tuple[np.ndarray, np.ndarray]:
    """The means, and the lengths below and above them."""
    table = scale * np.array([(e.mean, e.low, e.high) for e in estimates], float).reshape(-1, 3)
    return table[:, 0], np.nan_to_num(np.abs(table[:, 1:] - table[:, :1])).T


def _png(figure: Figure) -> bytes:
    FigureCanvasAgg(figure)
    figure.savefig(data := io.BytesIO(), format="png", dpi=_DPI)
    return data.getvalue()
