"""A localiser's poses held against the drive's commands, to smooth jitter and show jumps and stalls."""

import math

from multicap_bt.planners._body import Body
from multicap_bt.planners._chassis import Chassis, Velocity
from multicap_bt.planners._curves import Pose
from multicap_bt.planners._ground import point_gap
from multicap_bt.planners._layout import wrap

_DRIFT = 0.012  # m that dead reckoning is expected to lose between two readings
_JUMP_YAW = 0.35  # rad
_STUCK_AFTER = 1.0  # s of pushing
# Two readings differ by this many of their own standard deviations about once in a million times.
_APART = 7.5


class Odometry:
    def __init__(self, body: Body, pose: Pose) -> None:
        self.has_jumped = False
        self.sigma = 0.0
        self.still_for = 0.0  # s since the drive, as commanded, came to rest
        self._body, self._model = body, Chassis(body, pose)
        self._effort = self._pushed_for = 0.0
        self._stood_at = pose
        self.trust(pose)

    @property
    def pose(self) -> Pose:
        """The best estimate: dead reckoning alone while the localiser is silent or has jumped."""
        return self._model.pose

    @property
    def is_stuck(self) -> bool:
        return self._pushed_for >= _STUCK_AFTER and self._effort > 3 * self._stillness

    def drive(self, command: Velocity, seconds: float) -> None:
        model = self._model
        model.command = command
        model.step(seconds)
        self.still_for = self.still_for + seconds if model.is_still else 0.0
        self._effort += (abs(model.speed) + self._body.radius * abs(model.turn_rate)) * seconds
        self._pushed_for += 0.0 if model.is_still else seconds

    def measure(self, reading: Pose, sigma: float) -> None:
        """Take a reading, unless the robot cannot have got there from the last one."""
        self.sigma, (x, y, yaw), last = sigma, self.pose, self._reading
        dx, dy, turned = x - self._estimate[0], y - self._estimate[1], wrap(yaw - self._estimate[2])
        expected = last[0] + dx, last[1] + dy
        # It may have gone less far than it was told, though that cannot explain a jump away.
        gap = point_gap(reading[:2], expected if self.has_jumped else last[:2], expected)
        slack = self._body.safety_margin + self._body.max_speed / 20 + 0.15 * math.hypot(dx, dy)
        twist = abs(wrap(reading[2] - last[2] - turned / 2)) - abs(turned) / 2
        self.has_jumped = gap > slack + _APART * sigma or twist > _JUMP_YAW
        if self.has_jumped:
            return
        if sigma == 0 or math.dist(reading[:2], (x, y)) > 5 * sigma + _DRIFT:
            self._settle(reading, reading)
        else:
            gain = _DRIFT / (_DRIFT + sigma)
            x, y = x + gain * (reading[0] - x), y + gain * (reading[1] - y)
            self._settle(reading, (x, y, reading[2]))

    def trust(self, reading: Pose) -> None:
        """Take a reading whatever it says."""
        self.has_jumped = False
        self._settle(reading, reading)

    def forget_effort(self) -> None:
        self._effort = self._pushed_for = 0.0

    @property
    def _stillness(self) -> float:
        return _APART * self.sigma + self._body.radius / 20

    def _settle(self, reading: Pose, estimate: Pose) -> None:
        self._reading = reading
        self._model.pose = self._estimate = estimate
        # A car that shunts on the spot drives an arc for what it turns.
        lever = self._body.radius + self._body.min_turn_radius * (self._body.motion == "car")
        turned = lever * abs(wrap(reading[2] - self._stood_at[2]))
        if math.dist(reading[:2], self._stood_at[:2]) + turned > self._stillness:
            self._stood_at = reading
            self.forget_effort()
