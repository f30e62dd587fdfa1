"""How much of the floor that is held to be swept really was, given the error of the poses."""

import math

from scipy import ndimage, special

from multicap_bt.planners._arrays import Bools


def sure_share(swept: Bools, resolution: float, error: float, width: float, overlap: float) -> float:
    """`error` is a standard deviation along each axis, and `width` the tool's.

    Floor is missed along the rim of what was swept, and between lanes that were further apart than they
    seemed. Lanes are taken to be off independently, which errs on the low side: neighbours share most of it.
    """
    if not error or not swept.any():
        return 1.0
    inside = float(ndimage.gaussian_filter(swept.astype("float32"), error / resolution)[swept].mean())
    apart = math.sqrt(2) * error
    ratio = overlap / apart
    gap = apart * math.exp(-ratio * ratio / 2) / math.sqrt(math.tau) - overlap * float(special.ndtr(-ratio))
    return inside * (1 - gap / (gap + width))
