"""Which changes of the shared map are things that came or went, rather than flicker or a passer-by."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from multicap_bt.planners._layout import Bools
from multicap_bt.planners._occupancy import LogOdds, is_occupied

LASTS = 2.0  # s for which something must stand to count

_REMEMBERED = 5.0  # s, at the least, for which a change is recent
_TOUCHING = np.ones((3, 3), bool)


class Stir(NamedTuple):
    pixel: int
    has_gone: bool
    is_news: bool = True  # for the operator: not a passer-by, nor a single pixel


class Stirs:
    """Pixels are flat ids. Under `least` pixels across, a thing cannot be told from an error of the map."""

    def __init__(self) -> None:
        self.appeared: set[int] = set()  # pixels of obstacles that stand where open floor was seen
        self.least = 0.0
        self._came: dict[int, float] = {}  # not yet judged, with the time
        self._went: list[int] = []
        self._risen: tuple[set[int], set[int]] = set(), set()  # lately, and before that
        self._cleared: tuple[set[int], set[int]] = set(), set()
        self._now = self._rotated_at = -math.inf

    @property
    def is_judging(self) -> bool:
        return bool(self._came)

    def rise(self, pixels: Iterable[int], in_open_floor: Iterable[int]) -> None:
        self._risen[0].update(pixels)
        self._came |= dict.fromkeys(in_open_floor, self._now)

    def clear(self, pixels: list[int], in_open_floor: Iterable[int]) -> None:
        self.forget(pixels)
        self._cleared[0].update(pixels)
        self._went += in_open_floor

    def forget(self, pixels: list[int]) -> None:
        self.appeared.difference_update(pixels)
        for pixel in pixels if self._came else ():
            self._came.pop(pixel, None)

    def take(self, now: float, pixels: LogOdds) -> list[Stir]:
        self._now, stirs, went, self._went = now, [], self._went, []
        for pixel in [pixel for pixel, since in self._came.items() if now - since >= LASTS]:
            del self._came[pixel]
            if self._across(pixel, pixels, has_gone=False) >= self.least:
                self.appeared.add(pixel)
                stirs.append(Stir(pixel, False))
        for pixel in went:
            if (across := self._across(pixel, pixels, has_gone=True)) >= self.least:
                stirs.append(
                    Stir(pixel, True, across > 0 and not any(pixel in risen for risen in self._risen))
                )
        if now - self._rotated_at >= _REMEMBERED:
            self._risen, self._cleared = (set(), self._risen[0]), (set(), self._cleared[0])
            self._rotated_at = now
        return stirs

    def _across(self, pixel: int, pixels: LogOdds, has_gone: bool) -> int:
        """From the first pixel's centre to the last, of what is or was joined to this one."""
        (rows, cols), span = pixels.shape, math.ceil(self.least) + 1
        row, col = divmod(pixel, cols)
        ys, xs = np.ogrid[
            max(row - span, 0) : min(row + span + 1, rows), max(col - span, 0) : min(col + span + 1, cols)
        ]
        mask: Bools = is_occupied(pixels[ys, xs])
        if has_gone:
            mask = np.isin(ys * cols + xs, [pixel, *self._cleared[0], *self._cleared[1]]) & ~mask
        parts, _ = ndimage.label(mask, _TOUCHING)
        own = np.argwhere(mask & (parts == parts[row - ys[0, 0], col - xs[0, 0]]))
        return int(np.ptp(own, axis=0).max()) if len(own) else 0
