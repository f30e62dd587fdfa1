"""Bringing the page's copy of the maps to a moment, with as little as will do."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from multicap_bt._recording._atlas import Atlas
from multicap_bt._recording._life import Life

_FEW = 5000  # changed entries; beyond that, a whole layer as runs is about as small


def map_update(life: Life | None, time: float, held: str) -> dict[str, Any]:
    """`held` is the mark of an earlier answer. From it, a short way in either direction costs little."""
    count = life.changes_at(time) if life else 0
    mark = f"{life.number}.{count}" if life and count else ""
    if not life or not count or mark == held:
        return {"mark": mark, "fresh": mark != held, "layers": {}, "subareas": {}}
    atlas, (number, _, digits) = life.atlas, held.partition(".")
    follows = number == str(life.number) and digits.isascii() and digits.isdigit() and len(digits) < 12
    since = int(digits) if follows else 0
    layers = {name: change for name in atlas.grids if (change := _change(atlas, name, since, count))}
    if since < count:
        subareas = atlas.subareas(since, count)
    else:
        then = atlas.subareas(0, count)
        subareas = {number: then.get(number) for number in atlas.subareas(count, since)}
    return {"mark": mark, "fresh": not since, "layers": layers, "subareas": subareas}


def _change(atlas: Atlas, name: str, since: int, count: int) -> dict[str, Any] | None:
    entries = atlas.entries(name, *sorted((since, count)))
    if not since or sum(len(ids) for ids, _ in entries) > _FEW:
        return {"grid": atlas.grids[name], **runs(atlas.layer(name, count).ravel())}
    if not entries:
        return None
    ids, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    values = values if since < count else atlas.layer(name, count).ravel()[ids]
    return {"ids": ids.tolist(), "values": values.tolist()}


def runs(flat: NDArray[Any]) -> dict[str, Any]:
    starts = np.flatnonzero(np.r_[len(flat) > 0, flat[1:] != flat[:-1]])
    lengths = np.diff(starts, append=len(flat))
    return {"bytes": flat.itemsize, "lengths": lengths.tolist(), "values": flat[starts].tolist()}
