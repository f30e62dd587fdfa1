"""Finding what changed in a station's maps since it last looked."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import zstandard
from numpy.typing import NDArray

from multicap_bt._recording._format import Array, Grid, LayerPatch
from multicap_bt._recording._probe import FLOOR_OF_ODDS, UNWRITTEN


class Layers:
    """It compares whole arrays, which is quick, and needs no help from the code that changes them."""

    def __init__(self, extent: Grid) -> None:
        self.known: dict[str, NDArray[Any]] = {}  # flat
        self.changed: dict[str, NDArray[np.intp]] = {}  # by the last look
        self.replaced: dict[str, NDArray[Any]] = {}  # what those entries held before
        self._extent = extent
        self._compress = zstandard.ZstdCompressor(1).compress  # making one costs more than using it

    def grid(self, layer: NDArray[Any]) -> Grid:
        extent, (rows, cols) = self._extent, layer.shape
        return Grid(extent.x, extent.y, extent.yaw, extent.size * extent.cols / cols, rows, cols)

    def look(self, layers: Mapping[str, NDArray[Any]]) -> dict[str, LayerPatch]:
        patches = {}
        for name, layer in layers.items():
            flat, is_new = layer.ravel(), name not in self.known
            if is_new:
                self.known[name] = np.zeros_like(flat)
            known = self.known[name]
            ids = self.changed[name] = (flat != known).nonzero()[0]
            before = self.replaced[name] = known[ids]
            if not len(ids) and not is_new:
                continue
            values = known[ids] = flat[ids]
            if name in UNWRITTEN:
                continue
            if name == "floor":  # only its class matters, not its odds
                values = FLOOR_OF_ODDS[values.view(np.uint8)]
                differs = values != FLOOR_OF_ODDS[before.view(np.uint8)]
                ids, values = ids[differs], values[differs]
            if len(ids) or is_new:
                gaps = ids.astype("<u4")
                gaps[1:] -= gaps[:-1].copy()
                narrow = values.astype("<u4" if values.itemsize > 1 else "u1")
                patches[name] = LayerPatch(
                    self.grid(layer), Array.of(gaps, self._compress), Array.of(narrow, self._compress)
                )
        return patches
