"""One LiDAR's scans as they come: a quick glance at each, and a sight of those that are needed."""

import math

import numpy as np

from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._body import Body
from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.planners._mapping._occupancy import LogOdds
from multicap_bt.planners._sensing import _lidar_check as check
from multicap_bt.planners._sensing._sight import Sensor, Sight, make_sight, measure_noise

_NOW_AND_THEN = 10  # sights between the checks that are dear, and whose answers change slowly
_AVERAGED = 8  # measures of the noise
_EXACT = 1e-6  # m of noise; only a simulator that casts true beams gets below this
# Any other LiDAR also errs in its bearings, which hardly shows near by, where the noise is measured.
_LEAST_NOISE = 0.005  # m
_KEPT = 0.8  # of the last sight's returns; with fewer, it may have been covered
_INVALID = "its ranges are invalid"


class Eye:
    def __init__(self, body: Body) -> None:
        self.sight: Sight | None = None  # the last sound one
        self.before: Sight | None = None  # the one before that
        self.flaw = ""  # of the last scan
        self.noise = 0.0  # m, of a range near by
        self.least = math.inf  # range of the last scan
        self._unit = body.radius / 4
        self._bearings = self._ranges = np.zeros(0)
        self._valid = self._returns = self._sound_returns = self._sights = self._measured = 0
        self._is_repeat = self._is_exact = False
        self._since: tuple[float, LocalPose] = 0.0, (0.0, 0.0, 0.0)  # the travel at which ranges last changed

    def glance(self, bearings: Floats, ranges: Floats, driven: float, reading: LocalPose) -> bool:
        """Take a scan, how far the drive has been told to go, and the localiser's pose.

        Returns whether the scan is plainly sound. If not, `look` must judge it.
        """
        self._valid, self._returns, self.least, is_same = check.summarise(ranges, self._ranges)
        self._bearings, self._ranges, self._is_repeat = bearings, ranges, is_same and self._returns > 0
        # Either witness alone may be wrong: a drive can be stuck, and a localiser can wander.
        if not self._is_repeat or driven == self._since[0]:
            self._since = driven, reading
        is_whole = self._valid > check.LEAST_VALID * len(ranges) and len(bearings) == len(ranges)
        self._valid *= is_whole
        is_suspect = self._since[0] != driven or self._returns < _KEPT * self._sound_returns
        return is_whole and not (is_suspect or self.flaw) and self.sight is not None

    def look(
        self,
        poses: Floats,
        sensor: Sensor,
        travel: tuple[float, LocalPose, float],
        chart: tuple[LogOdds, float],
    ) -> Sight | None:
        """Make a sight of the last scan, or note its flaw.

        `travel` is as for `glance`, with the localiser's jitter. `chart` is the map, with its resolution.
        """
        if not self._valid:
            self.flaw = _INVALID
        elif not (self._is_repeat and self.flaw):  # a flaw stands until the ranges change
            is_due, self._sights = self._sights % _NOW_AND_THEN == 0, self._sights + 1
            if not self._measured or (is_due and (self._measured < _AVERAGED or self._sights % 3 == 0)):
                self._measure()
            sight = make_sight(self._bearings, self._ranges, poses, sensor, self.noise, self._unit)
            if len(sight.ranges) <= check.LEAST_VALID * len(self._ranges):
                self.flaw = _INVALID
            elif self._is_repeat and self._should_differ(sight, *travel):
                self.flaw = "its scan is frozen"
            elif self._is_covered(sight, is_due, *chart):
                self.flaw = "it does not see what is there, so it may be covered"
            else:
                self.before, self.sight, self.flaw, self._sound_returns = self.sight, sight, "", self._returns
        return None if self.flaw else self.sight

    def _should_differ(self, sight: Sight, driven: float, reading: LocalPose, jitter: float) -> bool:
        is_driven = driven - self._since[0] > check.SHOWS * self._unit
        return is_driven and check.should_differ(sight, self._since[1], reading, jitter)

    def _is_covered(self, sight: Sight, is_due: bool, pixels: LogOdds, resolution: float) -> bool:
        if self.sight and self._returns < _KEPT * self._sound_returns and check.has_lost(sight, self.sight):
            return True
        is_worth_it = 2 * self._returns <= self._valid and (is_due or bool(self.flaw))
        return is_worth_it and check.sees_through_walls(sight, pixels, resolution)

    def _measure(self) -> None:
        if (noise := measure_noise(self._bearings, self._ranges)) is not None:
            self._measured += 1
            self._is_exact |= noise < _EXACT
            noise = noise if self._is_exact else max(noise, _LEAST_NOISE)
            self.noise += (noise - self.noise) / min(self._measured, _AVERAGED)
