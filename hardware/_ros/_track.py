"""The robot's recent motion, for relating readings that were taken at different times."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass

from multicap_bt.hardware._ros._frames import Planar, compose, invert, moved

MOST_LATENCY = 0.3  # s that a reading is carried forward; an older one is left for the tree to see as stale

_KEPT = 500  # fixes
_BASELINE = 0.15  # s, at least, over which a velocity is worked out, so that jitter is not magnified


@dataclass(frozen=True)
class Fix:
    stamp: float
    pose: Planar
    velocity: Planar | None = None  # in the robot's frame


class Track:
    """Fixes in any one frame."""

    def __init__(self) -> None:
        self._fixes: list[Fix] = []

    @property
    def last(self) -> Fix | None:
        return self._fixes[-1] if self._fixes else None

    @property
    def since(self) -> float:
        return self._fixes[0].stamp if self._fixes else math.inf

    def add(self, fix: Fix) -> None:
        del self._fixes[bisect_left(self._fixes, fix.stamp, key=_stamp) :]
        self._fixes.append(fix)
        del self._fixes[:-_KEPT]

    def motion(self, start: float, end: float) -> Planar:
        """Where the robot was at `end`, in its own frame at `start`."""
        return compose(invert(self.at(start)), self.at(end))

    def at(self, stamp: float) -> Planar:
        fixes = self._fixes
        index = bisect_left(fixes, stamp, key=_stamp)
        if index == len(fixes):
            return moved(fixes[-1].pose, self._velocity(), min(stamp - fixes[-1].stamp, MOST_LATENCY))
        if index == 0:
            return fixes[0].pose
        before, after = fixes[index - 1], fixes[index]
        share = (stamp - before.stamp) / (after.stamp - before.stamp)
        (x, y, yaw), (x2, y2, yaw2) = before.pose, after.pose
        return x + share * (x2 - x), y + share * (y2 - y), yaw + share * math.remainder(yaw2 - yaw, math.tau)

    def _velocity(self) -> Planar:
        last = self._fixes[-1]
        if last.velocity:
            return last.velocity
        index = bisect_right(self._fixes, last.stamp - _BASELINE, key=_stamp)
        seconds = last.stamp - self._fixes[index - 1].stamp
        if index == 0 or seconds > 1.0:
            return 0.0, 0.0, 0.0
        ahead, left, turn = compose(invert(self._fixes[index - 1].pose), last.pose)
        ahead, left, _ = compose((0.0, 0.0, -turn / 2), (ahead, left, 0.0))  # along the chord of its arc
        return ahead / seconds, left / seconds, turn / seconds


def _stamp(fix: Fix) -> float:
    return fix.stamp
