"""The picture that `multicap check` draws: a mission as understood, before anything moves."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patches import Circle, Patch

from multicap_bt._report import _backdrop, _canvas
from multicap_bt._report._backdrop import backdrop, rgb
from multicap_bt._report._results import area, counted
from multicap_bt._report._sheet import FAINT, Sheet, clipped, marker, plain_style
from multicap_bt.planners._mapping._occupancy import STALE, UNSEEN
from multicap_bt.sim._judging import _leftovers as reasons
from multicap_bt.sim._judging._coverable import resample
from multicap_bt.sim._judging._reach import Reach
from multicap_bt.sim._scenario import Scenario

_TO_COVER, _PRIOR_DIFFERS = "#cee2f3", "#8a46c9"
_MARKS = {
    reasons.TOO_TIGHT: (_canvas.MISSED, "too narrow, or too\nclose to a wall"),
    reasons.WALLED_OFF: (_canvas.OUT_OF_REACH, "walled off"),
    reasons.IN_KEEP_OUT: (_backdrop.ZONE, "keep-out, or beyond\nthe boundary"),
    reasons.BY_KEEP_OUT: (_canvas.BY_ZONE, "close to or cut off\nby a keep-out zone"),
}
_MIN_HEIGHT = 4.2  # inches, which the legend needs
_MOST_DOTS = 2000


def draw_preview(name: str, scenario: Scenario, reach: Reach) -> bytes:
    world, briefing = scenario.world, scenario.briefing
    starts = np.array([member.start[:2] for member in briefing.team])
    base = backdrop(world, reach.floor, world.free, starts)
    image, pixel_m2 = base.plain.copy(), world.resolution**2

    layers = [(_TO_COVER, "to cover", reach.coverable)]
    layers += [(*_MARKS[reason], pixels) for reason, pixels in reach.beyond.items()]
    if briefing.prior is not None:
        fine, own = (briefing.layout.frame, briefing.layout.resolution), (world.frame, world.resolution)
        prior = resample(briefing.prior, fine, world.free.shape, own, UNSEEN)
        layers.append(
            (_PRIOR_DIFFERS, "the prior map differs", (prior != UNSEEN) & ((prior == STALE) != world.free))
        )
    entries: list[tuple[Artist, str]] = [(marker("o", "white", FAINT), "start, with heading")]
    for colour, label, pixels in layers:
        if count := np.count_nonzero(pixels):
            image[pixels[base.view]] = rgb(colour)
            entries.append((Patch(color=colour), f"{label}\n{area(count * pixel_m2)}"))
    if briefing.zone is not None:
        if reasons.IN_KEEP_OUT in reach.beyond and not reach.beyond[reasons.IN_KEEP_OUT].any():
            entries.append((Patch(color=_backdrop.ZONE), _MARKS[reasons.IN_KEEP_OUT][1]))
        entries.append((Patch(fc=_backdrop.FLOOR, ec=FAINT, lw=0.5), "outside the zone to cover"))
    entries.append((Patch(color=_backdrop.WALL), "wall or unknown"))
    if any(member.dock for member in briefing.team):
        entries.insert(1, (marker("D", "none", FAINT), "dock"))

    subtitle = (
        f"{counted(len(starts), 'robot')} can reach {area(np.count_nonzero(reach.coverable) * pixel_m2)} "
        f"of {area(np.count_nonzero(reach.wanted) * pixel_m2)} of floor"
    )
    with plain_style():
        sheet = Sheet(base, min(1 / world.resolution, _MOST_DOTS / max(base.size)), _MIN_HEIGHT)
        _draw_team(sheet, scenario)
        return sheet.png(image, name, subtitle, entries)


def _draw_team(sheet: Sheet, scenario: Scenario) -> None:
    """Bodies are to scale, unless that would hide them."""
    team, axes = scenario.briefing.team, sheet.axes
    for member, colour in zip(team, _canvas.team_colours(len(team)), strict=True):
        (x, y, yaw), radius = member.start, max(member.body.radius, 2.5 / sheet.points_per_metre)
        axes.add_patch(Circle((x, y), radius, fc="white", ec=colour, lw=1.2, zorder=6))
        nose = x + 1.8 * radius * math.cos(yaw), y + 1.8 * radius * math.sin(yaw)
        axes.plot((x, nose[0]), (y, nose[1]), color=colour, lw=1.2, zorder=7)
        sheet.tag(clipped(member.name, 12), (x, y + radius / 2), colour)
        if member.dock:
            axes.plot(*member.dock, "D", ms=13, mfc="none", mec=colour, mew=1.5, zorder=4)
