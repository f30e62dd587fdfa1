"""One boot's maps and subarea graph, as they were after any number of changes."""

from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multicap_bt._recording._format import MAX_ENTRIES, Changes, Grid, SubareaEntry

Updates = tuple[NDArray[np.uint32], NDArray[Any]]  # flat indices and their values


class Atlas:
    """Each entry of a map changes only a few times, so playing all changes from the start is quick."""

    def __init__(self) -> None:
        self.grids: dict[str, Grid] = {}
        self.known: NDArray[Any] | None = None  # round all floor ever seen: left, bottom, right and top
        self._dtypes: dict[str, np.dtype[Any]] = {}
        self._times: list[float] = []
        self._layers: list[dict[str, Updates]] = []
        self._subareas: list[dict[int, SubareaEntry | None]] = []

    def add(self, changes: Changes) -> None:
        """Raises ValueError for changes that do not fit their layer."""
        layers = {}
        for name, patch in changes.layers.items():
            ids, values = patch.gaps.unpack().ravel().cumsum(dtype=np.uint32), patch.values.unpack()
            size = patch.grid.rows * patch.grid.cols
            fits = ids.shape == values.shape and size <= MAX_ENTRIES and (not len(ids) or ids.max() < size)
            if not fits or self.grids.setdefault(name, patch.grid) != patch.grid:
                raise ValueError(f"a change does not fit the layer {name!r}")
            self._dtypes.setdefault(name, values.dtype)
            layers[name] = ids, values
            if name == "floor" and len(free := ids[values == 1]):
                rows, cols = np.divmod(free, patch.grid.cols)
                box = np.array([cols.min(), rows.min(), cols.max() + 1, rows.max() + 1]) * patch.grid.size
                known = box if self.known is None else self.known
                self.known = np.r_[np.minimum(box, known)[:2], np.maximum(box, known)[2:]]
        self._times.append(changes.t)
        self._layers.append(layers)
        self._subareas.append(changes.subareas)

    def count_at(self, clock: float) -> int:
        return bisect_right(self._times, clock)

    def layer(self, name: str, count: int) -> NDArray[Any]:
        grid = self.grids[name]
        flat = np.zeros(grid.rows * grid.cols, self._dtypes[name])
        for ids, values in self.entries(name, 0, count):
            flat[ids] = values
        return flat.reshape(grid.rows, grid.cols)

    def entries(self, name: str, since: int, count: int) -> list[Updates]:
        return [layers[name] for layers in self._layers[since:count] if name in layers]

    def subareas(self, since: int, count: int) -> dict[int, SubareaEntry | None]:
        merged: dict[int, SubareaEntry | None] = {}
        for changed in self._subareas[since:count]:
            merged.update(changed)
        return merged
