"""What a real LiDAR makes of the true ranges: noise, mixed returns, ghosts and dropouts."""

import math

import numpy as np

from multicap_bt.planners._arrays import Floats, kernel
from multicap_bt.sim._site import SiteConditions

_NOISE_DOUBLES_AT = 3.0  # m
_EDGE = (0.3, 2.0)  # m; a smaller step in range is no edge, and from further behind too little light returns
_NEAREST_GHOST = 0.3  # m
_LEAST_RANGE = 1e-3  # m


def spoil(ranges: Floats, reach: float, site: SiteConditions, rng: np.random.Generator) -> Floats:
    """`ranges` are those of neighbouring beams, and +inf beyond `reach`."""
    if not (site.range_noise or site.mixed_returns or site.ghosts or site.dropouts):
        return ranges
    shares = float(site.mixed_returns), float(site.ghosts), float(site.dropouts)
    errors = rng.normal(0, site.range_noise, len(ranges))
    return _spoiled(ranges, float(reach), site.view >= math.tau, shares, errors, rng.random((len(ranges), 4)))


@kernel()
def _spoiled(
    ranges: Floats,
    reach: float,
    is_ring: bool,
    shares: tuple[float, float, float],
    errors: Floats,
    dice: Floats,
) -> Floats:
    mixed, ghosts, dropouts = shares
    count, clear, spoiled = len(ranges), np.minimum(ranges, reach), np.empty(len(ranges))
    for beam in range(count):
        before = beam - 1 if is_ring else max(beam - 1, 0)
        after = (beam + 1) % count if is_ring else min(beam + 1, count - 1)
        step, depth = max(clear[before], clear[after]) - clear[beam], dice[beam, 3]
        found = ranges[beam] + errors[beam] * (1 + clear[beam] / _NOISE_DOUBLES_AT)
        if dice[beam, 0] < ghosts:
            found = clear[beam] - depth * max(clear[beam] - _NEAREST_GHOST, 0.0)
        elif dice[beam, 1] < mixed and _EDGE[0] < step < _EDGE[1]:
            found += depth * step
        spoiled[beam] = np.inf if dice[beam, 2] < dropouts or found > reach else max(found, _LEAST_RANGE)
    return spoiled
