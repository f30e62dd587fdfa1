"""What each station was doing over a stretch of time, in no more detail than the page can draw."""

from collections import defaultdict
from typing import Any

from multicap_bt._recording._life import OFF, Spell
from multicap_bt._recording._recording import Recording
from multicap_bt.trees._briefing import COORDINATOR

_NARROWEST = 5  # pixels
_MOST_MARKERS = 2000


def describe_timeline(recording: Recording, start: float, end: float, width: int) -> dict[str, Any]:
    least, until = _NARROWEST * (end - start) / width, min(end, recording.end)
    events = [e for e in recording.events.values() if e.start <= end and (e.end is None or e.end >= start)]
    return {
        "until": until,
        "bands": [
            _coarsened(recording.spells(station, start, max(start, until)), until, least)
            for station in (*recording.robots, COORDINATOR)
        ],
        "markers": sorted(events, key=lambda event: event.start)[-_MOST_MARKERS:],
    }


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
