"""What each station was doing over a stretch of time, in no more detail than the page can draw."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from multicap_bt._recording._life import OFF, Spell
from multicap_bt._recording._recording import Recording
from multicap_bt._recording._series import CHARGE, SPEED
from multicap_bt.planners._arrays import Floats
from multicap_bt.trees._briefing import COORDINATOR

_NARROWEST = 5  # pixels
_PLOT_STEP = 3  # pixels
_MOST_MARKERS = 2000


def describe_timeline(
    recording: Recording, start: float, end: float, width: int, station: str = ""
) -> dict[str, Any]:
    least, until = _NARROWEST * (end - start) / width, min(end, recording.end)
    events = [e for e in recording.events.values() if e.start <= end and (e.end is None or e.end >= start)]
    return {
        "until": until,
        "bands": [
            _coarsened(recording.spells(name, start, max(start, until)), until, least)
            for name in (*recording.robots, COORDINATOR)
        ],
        "plots": {
            name: _plot(recording, station, key, np.linspace(start, end, width // _PLOT_STEP + 2))
            for name, key in (("speed", SPEED), ("charge", CHARGE))
        },
        "markers": sorted(events, key=lambda event: event.start)[-_MOST_MARKERS:],
    }


def _plot(recording: Recording, station: str, key: str, times: Floats) -> list[float | None]:
    """The mean over each step between those times, or None where nothing was recorded."""
    means = np.full(len(times) - 1, np.nan)
    for life in sorted(recording.lives(station), key=lambda life: not life.boot.relayed):
        series = life.logbook.series[key]
        if not series.times:
            continue
        changes, values = np.r_[np.array(series.times) + life.offset, life.end], np.array(series.values)
        lengths = np.diff(changes).clip(0)
        total, known = (
            np.diff(np.interp(times, changes, np.r_[0, np.cumsum(lengths * part)]))
            for part in (np.nan_to_num(values), ~np.isnan(values))
        )
        np.divide(total, known, out=means, where=known > 1e-9)
    return [None if math.isnan(mean) else mean for mean in means.round(3).tolist()]


def _coarsened(spells: list[Spell], end: float, least: float) -> list[Spell]:
    """Short spells give way to whichever of them lasted longest. Trouble always shows, however short."""
    kept: list[Spell] = []
    shares: defaultdict[tuple[str, str], float] = defaultdict(float)
    began = 0.0

    def settle() -> None:
        doing = max(shares, key=shares.__getitem__)
        if not kept or doing != kept[-1][1:]:
            kept.append(Spell(began, *doing))
        shares.clear()

    for spell, until in zip(spells, [*(spell.start for spell in spells[1:]), end], strict=True):
        stands_out = spell.mood in ("trouble", OFF) or until - spell.start >= least
        if shares and stands_out:
            settle()
        began = began if shares else spell.start
        shares[spell.activity, spell.mood] += until - spell.start
        if stands_out or until - began >= least:
            settle()
    if shares:
        settle()
    return kept
