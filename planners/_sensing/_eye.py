"""One LiDAR's scans as they come: each is made into a sight, or refused with the reason."""

import numpy as np

from multicap_bt.planners._body import Body
from multicap_bt.planners._curves import Pose
from multicap_bt.planners._layout import Floats
from multicap_bt.planners._occupancy import LogOdds
from multicap_bt.planners._sensing import _lidar_check as check
from multicap_bt.planners._sensing._sight import Sensor, Sight, make_sight, measure_noise

_NOW_AND_THEN = 10  # scans between the checks that are dear, and whose answers change slowly


class Eye:
    def __init__(self, body: Body) -> None:
        self.sight: Sight | None = None  # the last sound one
        self.before: Sight | None = None  # the one before that
        self.flaw = ""  # of the last scan
        self.noise = 0.0  # m, of a range near by
        self._unit = body.radius / 4
        self._ranges: Floats = np.zeros(0)
        self._scans = self._measured = 0
        self._since: tuple[float, Pose] = 0.0, (0.0, 0.0, 0.0)  # the travel at which ranges last changed

    def take(
        self,
        bearings: Floats,
        ranges: Floats,
        poses: Floats,
        sensor: Sensor,
        travel: tuple[float, Pose, float],
        chart: tuple[LogOdds, float],
    ) -> Sight | None:
        """`travel` is how far the drive has been told to go, the localiser's pose, and its jitter.

        `chart` is the map, with its resolution.
        """
        valid, returns, is_same = check.summarise(ranges, self._ranges)
        self._ranges = ranges
        if valid <= check.LEAST_VALID * len(ranges) or len(bearings) != len(ranges):
            self.flaw = "its ranges are invalid"
        elif is_same and returns and self.sight:
            self.before = self.sight
            if not self.flaw and self._should_differ(self.sight, *travel):
                self.flaw = "its scan is frozen"
        else:
            self._since, is_due = travel[:2], self._scans % _NOW_AND_THEN == 0
            self._scans += 1
            if is_due or not self._measured:
                self._measure(bearings, ranges)
            sight = make_sight(bearings, ranges, poses, sensor, self.noise, self._unit)
            if len(sight.ranges) <= check.LEAST_VALID * len(ranges):
                self.flaw = "its ranges are invalid"
            elif returns < valid and self._is_covered(sight, 2 * returns <= valid and is_due, *chart):
                self.flaw = "it does not see what is there, so it may be covered"
            else:
                self.before, self.sight, self.flaw = self.sight, sight, ""
        return None if self.flaw else self.sight

    def _should_differ(self, sight: Sight, driven: float, reading: Pose, jitter: float) -> bool:
        """Either witness alone may be wrong: a drive can be stuck, and a localiser can wander."""
        if driven == self._since[0]:
            self._since = driven, reading
        is_driven = driven - self._since[0] > check.SHOWS * self._unit
        return is_driven and check.should_differ(sight, self._since[1], reading, jitter)

    def _is_covered(self, sight: Sight, is_map_due: bool, pixels: LogOdds, resolution: float) -> bool:
        if self.sight and check.has_lost(sight, self.sight):
            return True
        return (is_map_due or bool(self.flaw)) and check.sees_through_walls(sight, pixels, resolution)

    def _measure(self, bearings: Floats, ranges: Floats) -> None:
        if (noise := measure_noise(bearings, ranges)) is not None:
            self._measured += 1
            self.noise += (noise - self.noise) / min(self._measured, 8)
