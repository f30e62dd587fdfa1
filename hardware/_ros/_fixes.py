"""A pose topic. Localisers publish on it only after the robot has moved, so it must set off without."""

import math
from contextlib import suppress
from typing import Any

from multicap_bt.hardware._ros._frames import Planar, Unusable, compose, invert
from multicap_bt.hardware._ros._odometry import RosOdometry, fix_of
from multicap_bt.hardware._ros._topics import POSE, StampClock, Topics
from multicap_bt.hardware._ros._track import Fix
from multicap_bt.hardware._ros._transforms import Transforms
from multicap_bt.hardware._ros._wiring import Wiring

MOST_UNCORRECTED = 2.0  # m driven on odometry alone, after which the SLAM is taken to have died

_OLD = 1.0  # s; the robot may have moved since such a pose, unless the odometry goes back that far
_PATIENCE = 1.5  # s to wait for a new pose before making do without
_LONG_PATIENCE = 10.0  # the same, if nothing bears the old one out
_SAME_PLACE = 0.25  # m and rad; about what AMCL lets a robot move before it publishes again


class Fixes:
    """With odometry, each pose corrects that, and the odometry fills the gaps.

    Until the first, it goes by the localiser's correction in tf, else by a latched pose, else by the start.
    """

    def __init__(
        self,
        topics: Topics,
        clock: StampClock,
        wiring: Wiring,
        tf: Transforms | None,
        odom: RosOdometry | None,
    ) -> None:
        self.inbox = topics.events(POSE, wiring.pose)
        self.stand_in = ""  # what it goes by, while that is not a new pose
        self._clock, self._wiring, self._tf, self._odom = clock, wiring, tf, odom
        self._last: tuple[Any, float] | None = None  # the newest pose's stamp, and its time
        self._pending: Fix | None = None
        self._correction: Planar | None = None  # the odometry's frame in the map's
        self._corrected_at = 0.0  # m driven
        self._waits_since = math.inf

    def read(self) -> Fix | None:
        """The newest pose in the map frame."""
        self._take()
        odom, fix = self._odom, self._pending
        if not odom:
            return fix if fix and self._clock.now() - fix.stamp <= _OLD else None
        if not (wheels := odom.track.last):
            return None
        if fix and fix.stamp >= odom.track.since - _OLD:
            self._correction = compose(fix.pose, invert(odom.track.at(fix.stamp)))
            self._pending, self._corrected_at, self.stand_in = None, odom.driven, ""
        elif self._correction is None:
            self._correction, self._corrected_at = self._first_correction(odom, wheels.pose), odom.driven
        if self._correction is None:
            return None
        if odom.driven - self._corrected_at > MOST_UNCORRECTED:
            raise self._refusal(f"no pose in the last {MOST_UNCORRECTED:g} m driven. Restart the SLAM.")
        return Fix(wheels.stamp, compose(self._correction, wheels.pose))

    def _take(self) -> None:
        for message in self.inbox.take():
            if self._last and message.header.stamp == self._last[0]:
                continue
            try:
                fix = fix_of(message, self._clock, self._wiring.map_frame)
            except Unusable as error:
                self._waits_since = math.nan  # nothing stands in for a localiser that is wrong
                raise self._refusal(str(error)) from None
            if not self._last or fix.stamp > self._last[1]:  # the latched one may come after a newer
                self._last, self._pending = (message.header.stamp, min(fix.stamp, self._clock.now())), fix

    def _first_correction(self, odom: RosOdometry, wheels: Planar) -> Planar | None:
        if self._tf and odom.frame.lstrip("/") != self._wiring.map_frame.lstrip("/"):
            with suppress(Unusable):
                correction = self._tf.latest(self._wiring.map_frame, odom.frame)[1].planar
                self.stand_in = "its localiser's correction in tf"
                return correction
        if self._waits_since == math.inf and (self._pending or self.inbox.has_publisher):
            self._waits_since = self._clock.now()
        waited, start = self._clock.now() - self._waits_since, self._wiring.start
        if not waited >= _PATIENCE:
            return None
        if old := self._pending:
            if waited < _LONG_PATIENCE and not (start and _is_same_place(old.pose, start)):
                raise self._refusal(
                    "its only pose is old, and not at the robot's start. The robot takes it after "
                    f"{_LONG_PATIENCE:g} s with no new one. To be sure, give the localiser an initial pose."
                )
            self.stand_in = "the old pose that was latched"
            return compose(old.pose, invert(odom.track.at(old.stamp)))
        if self.inbox.is_latched:
            raise self._refusal("it has never had a pose. Give the localiser an initial pose.")
        # Odometry counts from where the base was switched on or, in a simulator, from the world's origin.
        if not (start and (_is_same_place(wheels, (0.0, 0.0, 0.0)) or _is_same_place(wheels, start))):
            raise self._refusal(
                "it is silent, and the odometry says that the robot has moved since it was switched on. "
                "Drive it half a metre by hand, or set ros.pose_source to tf."
            )
        self.stand_in = "its start in the mission"
        return compose(start, invert(wheels))

    def _refusal(self, text: str) -> Unusable:
        return Unusable(f"{self.inbox.topic}: {text}")


def _is_same_place(one: Planar, other: Planar) -> bool:
    ahead, left, turn = compose(invert(one), other)
    return max(math.hypot(ahead, left), abs(turn)) <= _SAME_PLACE
