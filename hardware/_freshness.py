"""How old a reading may be. The robot stops beyond these limits, and `doctor` checks against the same."""

FRESH = 0.35  # s; with a tick to react, a robot is told to stop within half a second
SLOWEST_SCAN = 0.34  # s from one scan to the next

_USUAL_SCAN = 0.1  # s


def oldest_scan(period: float) -> float:
    """The age, from its last beam, at which a scan is stale. A slow LiDAR may miss one scan too."""
    return FRESH + 2 * (min(max(period, _USUAL_SCAN), SLOWEST_SCAN) - _USUAL_SCAN)
