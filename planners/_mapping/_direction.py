"""The main direction of a building's walls."""

import math

import numpy as np

from multicap_bt.planners._arrays import Floats

_MOST_POINTS = 3000
_BAND = 2.0  # pixels; any narrower, and the pixels' own rows would look like walls


def main_direction(walls: Floats) -> float:
    """The angle, within an eighth of a turn, along and across which these points line up best."""
    walls = walls[:: 1 + len(walls) // _MOST_POINTS]
    rough = _sharpest(walls, np.arange(-45.0, 45.0, 1.5), 2 * _BAND)
    degrees = _sharpest(walls, rough + np.arange(-1.5, 1.6, 0.25), _BAND)
    return math.radians(degrees) if abs(degrees) > 0.3 else 0.0


def _sharpest(walls: Floats, degrees: Floats, band: float) -> float:
    def sharpness(angle: float) -> float:
        across = walls @ (-math.sin(angle), math.cos(angle)) / band
        whole, part = np.divmod(across - across.min(), 1)
        bands = whole.astype(int)
        counts = np.bincount(bands, 1 - part, bands.max() + 2) + np.bincount(bands + 1, part)
        return float(counts @ counts)

    return max(degrees.tolist(), key=lambda d: sharpness(math.radians(d)) + sharpness(math.radians(d + 90)))
