"""Making a base that answers late look prompt to the tree, which would otherwise overshoot and hunt.

The tree is shown the pose that the robot will have once the commands already sent have taken effect
(a Smith predictor). The lag is learned on the move, for driving and for turning apart.
"""

import math
from collections import deque
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from multicap_bt.hardware import Devices, Pose, Scan, Twist
from multicap_bt.hardware._ros._frames import Planar, compose, invert, moved
from multicap_bt.planners._body import Body
from multicap_bt.planners._chassis import Chassis
from multicap_bt.planners._layout import Floats
from multicap_bt.trees._briefing import TICK

# Each model is a delay and then a first-order lag, in seconds. The first is a prompt base.
_DELAYS, _RISES = np.array(
    sorted(product(np.arange(9) * 0.05, (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4)), key=sum)
).T
_HISTORY = 5  # ticks of commands
_TAPS = np.maximum(1 - np.abs(np.arange(_HISTORY) - _DELAYS[:, None] / TICK), 0)  # [model, ticks ago]
_DOUBT = 1 + 0.3 * (_DELAYS + _RISES)  # a longer lag must fit clearly better, or noise would choose it
_MEMORY = 0.995  # of the errors, from one reading on the move to the next
_BLEND = 0.15  # of the way to the best model in a tick, so that the pose does not jump


class Lag:
    """Arrays are [driving or turning, model]."""

    def __init__(self, body: Body) -> None:
        self._prompt = Chassis(body, (0.0, 0.0, 0.0))
        self._commands = np.zeros((2, _HISTORY))  # newest first, within the base's limits
        self._rates, self._travel, self._errors, self._trust = np.zeros((4, 2, len(_DELAYS)))
        self._trust[:, 0] = 1

    @property
    def seconds(self) -> Floats:
        return self._trust @ (_DELAYS + _RISES)

    @property
    def to_come(self) -> Planar:
        """The motion that has been commanded but not yet made, in the robot's frame."""
        waiting = TICK * self._commands @ (1 - _TAPS.cumsum(axis=1)).T
        distance, turn = (self._trust * (waiting + self._rates * _RISES)).sum(axis=1).tolist()
        return moved((0.0, 0.0, 0.0), (distance, 0.0, turn), 1.0)

    def drive(self, command: Twist, seconds: float) -> None:
        prompt = self._prompt
        prompt.command = command.forward, 0.0, command.turn
        prompt.step(seconds)
        self._commands[:, 1:] = self._commands[:, :-1]
        self._commands[:, 0] = prompt.speed, prompt.turn_rate
        arriving, before = self._commands @ _TAPS.T, self._rates
        self._rates = arriving + (before - arriving) * np.exp(-seconds / np.maximum(_RISES, 1e-9))
        self._travel += arriving * seconds - (self._rates - before) * _RISES
        self._trust *= 1 - _BLEND
        self._trust[(0, 1), (self._errors * _DOUBT).argmin(axis=1)] += _BLEND

    def measure(self, distance: float, turn: float) -> None:
        """Take the motion since the last measurement."""
        for travel, errors, made in zip(self._travel, self._errors, (distance, turn), strict=True):
            least, most = np.abs(travel).min(), np.abs(travel).max()
            if most > 1e-3 and least / 4 < abs(made) <= 4 * most:  # not at rest, stuck or carried
                errors[:] = errors * _MEMORY + (travel - made) ** 2
        self._travel[:] = 0


class Anticipation:
    """Stands between the tree and three of its devices. With a prompt base it changes nothing."""

    def __init__(self, devices: Devices, body: Body) -> None:
        self.lag, self._real = Lag(body), devices
        self._command, self._time = Twist(), devices.clock.now()
        self._pose: tuple[Pose, Pose] | None = None  # as read, and as shown
        self._scan: Scan | None = None
        self._leads: deque[tuple[float, Planar]] = deque(maxlen=16)  # by the pose's stamp
        self.devices = devices
        if body.motion != "grid":
            self.devices = replace(devices, drive=self, localiser=_Localiser(self), lidar=_Lidar(self))

    def command(self, twist: Twist) -> None:
        self._real.drive.command(twist)
        self._command = twist

    def read_pose(self) -> Pose | None:
        now, pose = self._real.clock.now(), self._real.localiser.read()
        if now > self._time:
            self.lag.drive(self._command, now - self._time)
            self._time = now
        if not pose or not math.isfinite(pose.x + pose.y + pose.yaw + pose.stamp):
            return pose
        if self._pose and pose.stamp == self._pose[0].stamp:
            return self._pose[1]
        place = pose.x, pose.y, pose.yaw
        last = self._pose[0] if self._pose else pose
        ahead, left, turn = compose(invert((last.x, last.y, last.yaw)), place)
        self.lag.measure(ahead * math.cos(turn / 2) + left * math.sin(turn / 2), turn)
        self._leads.append((pose.stamp, lead := self.lag.to_come))
        self._pose = pose, Pose(pose.stamp, *compose(place, lead), pose.sigma)
        return self._pose[1]

    def read_scan(self) -> Scan | None:
        """The same points, from the pose that the tree was shown."""
        scan = self._real.lidar.read()
        if not scan or not self._leads:
            return scan
        if not self._scan or self._scan.stamp != scan.stamp:
            seen = scan.stamp if scan.as_of is None else scan.as_of
            lead = min(self._leads, key=lambda each: abs(each[0] - seen))[1]
            ahead, left, turn = compose(invert(lead), (*scan.origin, 0.0))
            self._scan = replace(scan, bearings=scan.bearings + turn, origin=(ahead, left))
        return self._scan


@dataclass(frozen=True)
class _Localiser:
    anticipation: Anticipation

    def read(self) -> Pose | None:
        return self.anticipation.read_pose()


@dataclass(frozen=True)
class _Lidar:
    anticipation: Anticipation

    def read(self) -> Scan | None:
        return self.anticipation.read_scan()
