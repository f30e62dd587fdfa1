"""What the greys of a ROS map mean, in a map and in a keep-out mask.

Each rule is a table with one entry for each level of brightness.
"""

from dataclasses import dataclass

import numpy as np

from multicap_bt._maps._image import Picture
from multicap_bt.planners._arrays import Bools, Floats

UNEXPLORED_GREY = 205

_DRIFT = 5  # greys by which an editor's colour profile may move that one
_PATCH = 0.01  # of a picture: more than the soft edges of walls make up


@dataclass(frozen=True)
class Shading:
    mode: str
    negate: bool
    free_thresh: float
    occupied_thresh: float


def _tables(picture: Picture, shading: Shading) -> tuple[Floats, Floats]:
    """Grey from 0 to 255, and occupancy."""
    grey = np.arange(picture.white + 1) / (picture.white // 255)
    if shading.mode == "raw":
        return grey, np.where(grey.round() <= 100, grey.round() / 100, np.nan)
    return grey, grey / 255 if shading.negate else 1 - grey / 255


def classify(picture: Picture, shading: Shading, name: str, notes: list[str]) -> tuple[Bools, Bools]:
    """Free and occupied pixels."""
    grey, occupancy = _tables(picture, shading)
    free = (occupancy < shading.free_thresh)[picture.levels] & picture.opaque
    occupied = (occupancy > shading.occupied_thresh)[picture.levels] & picture.opaque
    unexplored = free & (grey == UNEXPLORED_GREY)[picture.levels]
    if count := np.count_nonzero(unexplored):
        notes.append(
            f"{name}: {count:,} pixels of grey {UNEXPLORED_GREY}, which map savers write for unexplored, "
            f"are kept unknown although free_thresh {shading.free_thresh:g} would make them free."
        )
    free &= ~unexplored
    near = picture.levels[free & (np.abs(grey - UNEXPLORED_GREY) <= _DRIFT)[picture.levels]]
    if len(near) >= _PATCH * free.size:
        usual = grey[np.bincount(near).argmax()]
        notes.append(
            f"{name}: {len(near):,} pixels of about grey {usual:.0f} are read as floor, though savers write "
            f"{UNEXPLORED_GREY} for unexplored. If an editor has shifted that grey, set free_thresh to 0.17."
        )
    if count := np.count_nonzero(~picture.opaque):
        notes.append(f"{name}: {count:,} pixels are not opaque, and are read as unknown.")
    return free, occupied


def classify_mask(picture: Picture, shading: Shading, name: str, notes: list[str]) -> tuple[Bools, Bools]:
    """Pixels of no cost, and marked ones: those that Nav2's keep-out filter gives the lethal cost.

    Where releases of Nav2 differ, on a pixel at the threshold or a translucent one, it is marked.
    """
    _, occupancy = _tables(picture, shading)
    low, high = shading.free_thresh, shading.occupied_thresh
    clear, shown = occupancy <= low, picture.opaque
    lethal = (occupancy >= high) & ~clear
    if shading.mode == "scale" and high > low:
        percent = np.rint((occupancy - low) / (high - low) * 100)
        clear, lethal = percent <= 0, percent >= 100
    elif shading.mode == "raw":
        clear, lethal, shown = occupancy == 0, (occupancy == 1) | (occupancy > high), np.ones_like(shown)
        if count := np.count_nonzero((lethal & (occupancy < 1))[picture.levels]):
            notes.append(
                f"{name}: {count:,} pixels over occupied_thresh are marked, though Nav2 marks only 100."
            )
    elif picture.faint is not None:
        shown = shown | picture.faint
    free, marked = clear[picture.levels] & shown, lethal[picture.levels] & shown
    paint = "grey 100" if shading.mode == "raw" else "white" if shading.negate else "black"
    if count := np.count_nonzero(shown & ~free & ~marked):
        notes.append(
            f"{name}: {count:,} grey pixels are not marked, as Nav2 would let a robot drive on them. "
            f"To mark them, paint them {paint}."
        )
    if count := np.count_nonzero(~shown):
        notes.append(f"{name}: {count:,} pixels are not opaque, and so are not marked.")
    return free, marked
