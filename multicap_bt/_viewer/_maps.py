"""Bringing the page's copy of the maps to a moment, with as little as will do."""

from typing import Any

import numpy as np

from multicap_bt._recording._life import Life

_BYTES_A_CHANGE = 8  # as JSON, against about one for each entry of a whole layer


def map_update(life: Life | None, time: float, held: str) -> dict[str, Any]:
    """`held` is the mark of an earlier answer. From it, going forward costs only what changed."""
    count = life.changes_at(time) if life else 0
    mark = f"{life.number}.{count}" if life and count else ""
    if not life or not count or mark == held:
        return {"mark": mark, "fresh": mark != held, "layers": {}, "subareas": {}}
    number, _, digits = held.partition(".")
    follows = number == str(life.number) and digits.isascii() and digits.isdigit() and len(digits) < 12
    since = int(digits) if follows and int(digits) < count else 0
    layers: dict[str, Any] = {}
    for name, grid in life.atlas.grids.items():
        entries = life.atlas.entries(name, since, count)
        if since and not entries:
            continue
        if since and sum(len(ids) for ids, _ in entries) * _BYTES_A_CHANGE < grid.rows * grid.cols:
            ids, values = (np.concatenate(part).tolist() for part in zip(*entries, strict=True))
            layers[name] = {"ids": ids, "values": values}
        else:
            whole = life.atlas.layer(name, count)
            layers[name] = {"grid": grid, "bytes": whole.itemsize, "whole": whole.tobytes()}
    return {"mark": mark, "fresh": not since, "layers": layers, "subareas": life.atlas.subareas(since, count)}
