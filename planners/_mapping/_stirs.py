"""Which changes of the shared map are things that came or went, rather than flicker or a passer-by."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Ints, kernel
from multicap_bt.planners._mapping._occupancy import FREE_BELOW, LogOdds, is_occupied

LASTS = 2.0  # s for which something must stand to count

_REMEMBERED = 5.0  # s, at the least, for which a change is recent
_RESTLESS, _SHIFTS = 60.0, 5  # s and spans within which a thing is taken for the same one, moved
_BODY = 6  # pixels close together
_TOUCHING = np.ones((3, 3), bool)


class Stir(NamedTuple):
    pixel: int
    has_gone: bool
    is_news: bool = True  # for the operator: not a passer-by, nor a speck


class Stirs:
    """Pixels are flat ids. Hits within `span` of a known wall are put down to noise."""

    def __init__(self, pixels: LogOdds, span: int) -> None:
        self.appeared: set[int] = set()  # pixels of obstacles that stand where open floor was seen
        self.least = 0.0  # pixels across, under which a thing cannot be told from an error of the map
        self.went_from: set[int] = set()  # pixels
        self.has_stirred = False  # anything has come or gone
        self._pixels, self._span = pixels, span
        self._came: dict[int, float] = {}  # not yet judged, with the time
        self.is_new = np.zeros(pixels.shape, bool)  # either of those, so that it stays new as it shifts
        self._vacated: dict[int, float] = {}  # where those that appeared have gone from, with the time
        self._went: list[int] = []
        self._risen: tuple[set[int], set[int]] = set(), set()  # lately, and before that
        self._cleared: tuple[set[int], set[int]] = set(), set()
        self._now = self._rotated_at = -math.inf

    @property
    def is_judging(self) -> bool:
        return bool(self._came)

    def bodies(self) -> set[int]:
        """The pixels of what appeared, less the specks."""
        ids = np.array(sorted(self.appeared), np.int64)
        return set(ids[_surroundings(self._pixels, self.is_new, ids, 2 * self._span)[1] >= _BODY].tolist())

    def rise(self, ids: Ints) -> None:
        """These are about to become obstacles."""
        is_open = _surroundings(self._pixels, self.is_new, ids, self._span)[0] == 0
        if self.appeared or self._vacated:
            is_apart = _surroundings(self._pixels, self.is_new, ids, 1)[0] == 0
            is_open[is_apart] |= self._are_restless(ids[is_apart])
        came = ids[is_open]
        self._risen[0].update(ids.tolist())
        self._came |= dict.fromkeys(came.tolist(), self._now)
        self.is_new.ravel()[came] = True

    def clear(self, ids: Ints) -> None:
        """These have just ceased to be. A thing has gone when the last of it has."""
        was_new = self.is_new.ravel()[ids]
        self._vacated |= dict.fromkeys(self.appeared.intersection(ids[was_new].tolist()), self._now)
        self.forget(ids)
        old, new = _surroundings(self._pixels, self.is_new, ids, self._span)
        self._cleared[0].update(ids.tolist())
        self._went += ids[(new == 0) & (was_new | (old == 0))].tolist()

    def forget(self, ids: Ints) -> None:
        for pixel in ids[self.is_new.ravel()[ids]].tolist():
            self.appeared.discard(pixel)
            self._came.pop(pixel, None)
        self.is_new.ravel()[ids] = False

    def restore(self, appeared: list[int]) -> None:
        self.appeared = set(appeared)
        self.is_new.ravel()[appeared] = True

    def take(self, now: float) -> list[Stir]:
        self._now, stirs, went, self._went = now, [], self._went, []
        for pixel in [pixel for pixel, since in self._came.items() if now - since >= LASTS]:
            del self._came[pixel]
            if self._are_restless(np.array([pixel]))[0] or self._across(pixel, has_gone=False) >= max(
                self.least, 1
            ):
                self.appeared.add(pixel)
                stirs.append(Stir(pixel, False))
            else:
                self.is_new.ravel()[pixel] = False
        for pixel in went:
            if (across := self._across(pixel, has_gone=True)) >= self.least:
                self.went_from.update([pixel] * (across > 1))
                stirs.append(Stir(pixel, True, across > 1 and not any(pixel in each for each in self._risen)))
        self.has_stirred |= any(stir.is_news for stir in stirs)
        if now - self._rotated_at >= _REMEMBERED:
            self._risen, self._cleared = (set(), self._risen[0]), (set(), self._cleared[0])
            self._vacated = {pixel: then for pixel, then in self._vacated.items() if now - then < _RESTLESS}
            self._rotated_at = now
        return stirs

    def _are_restless(self, ids: Ints) -> Bools:
        """Whether something that appeared is, or lately was, near each. A person seldom stands still."""
        cols, others = self._pixels.shape[1], np.array([*self.appeared, *self._vacated], np.int64)
        apart = np.maximum(
            abs(ids[:, None] // cols - others // cols), abs(ids[:, None] % cols - others % cols)
        )
        return np.asarray((apart <= _SHIFTS * self._span).any(axis=1))

    def _across(self, pixel: int, has_gone: bool) -> int:
        """From the first pixel's centre to the last, of what is or was joined to this one."""
        (rows, cols), span = self._pixels.shape, math.ceil(self.least) + 2
        row, col = divmod(pixel, cols)
        bottom, left = max(row - span, 0), max(col - span, 0)
        ys, xs = np.ogrid[bottom : min(row + span + 1, rows), left : min(col + span + 1, cols)]
        mask: Bools = is_occupied(self._pixels[ys, xs])
        if has_gone:
            ids = (ys * cols + xs).ravel().tolist()
            was = [each == pixel or each in self._cleared[0] or each in self._cleared[1] for each in ids]
            mask = np.reshape(was, mask.shape) & ~mask
        parts, _ = ndimage.label(mask, _TOUCHING)
        own = np.argwhere(mask & (parts == parts[row - bottom, col - left]))
        return int(np.ptp(own, axis=0).max()) if len(own) else 0


@kernel()
def _surroundings(pixels: LogOdds, is_new: Bools, ids: Ints, span: int) -> Ints:
    """Within `span` of each pixel: how many are neither free nor new, and how many are new."""
    (rows, cols), counts = pixels.shape, np.zeros((2, len(ids)), np.int64)
    for index, pixel in enumerate(ids):
        for y in range(pixel // cols - span, pixel // cols + span + 1):
            for x in range(pixel % cols - span, pixel % cols + span + 1):
                if not (0 <= y < rows and 0 <= x < cols):
                    counts[0, index] += 1
                elif pixels[y, x] >= FREE_BELOW:
                    counts[int(is_new[y, x]), index] += 1
    return counts
