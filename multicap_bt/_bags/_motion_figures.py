"""How a recorded localiser steps and a recorded base lags, in the terms of a rehearsal's site."""

import math
from itertools import product

import numpy as np
from scipy.signal import lfilter

from multicap_bt._bags._file import Bag
from multicap_bt.hardware._ros._frames import compose, invert
from multicap_bt.hardware._ros._track import Fix, Track
from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._body import Body

_LEAST_STEP = 0.06  # m that the pose moves and the wheels do not
_SAMPLE = 0.025  # s
_LAGS = np.arange(0, 0.61, _SAMPLE)
_TIMEOUT = 0.5  # s after which a base drops a command
_LEAST_CHANGE = 0.05  # m/s or rad/s by which the commands must vary
_MOST_MISFIT = 0.4  # of the speeds' spread
_LONGEST = 600.0  # s that are fitted


class Corrections:
    """The localiser's steps, as against the wheel odometry."""

    def __init__(self) -> None:
        self._steps: list[float] = []
        self._driven = 0.0
        self._last: Fix | None = None

    def see(self, fix: Fix, wheels: Track) -> None:
        if last := self._last:
            rolled = wheels.motion(last.stamp, fix.stamp)
            went = compose(invert(last.pose), fix.pose)
            self._driven += math.hypot(*rolled[:2])
            if (step := math.dist(went[:2], rolled[:2])) > _LEAST_STEP + 0.2 * math.hypot(*rolled[:2]):
                self._steps.append(step)
        self._last = fix

    def keys(self) -> dict[str, float]:
        if not self._driven:
            return {}
        size = min(float(np.median(self._steps or [0.0])), 10.0)
        return {"pose_creep": min(size * len(self._steps) / self._driven, 1.0), "pose_correction": size}


def motor_lag(bag: Bag, commands: str, odom: str, body: Body) -> dict[str, float]:
    """The delay and the rise time that best lead from the commands to the odometry's speeds, if any do."""
    rows: dict[str, list[tuple[float, float, float]]] = {commands: [], odom: []}
    for topic, time, message in bag.messages(rows):
        while hasattr(message, "twist"):
            message = message.twist
        if math.isfinite(message.linear.x + message.angular.z) and (topic == commands or rows[commands]):
            rows[topic].append((time, message.linear.x, message.angular.z))
        if rows[commands] and time > rows[commands][0][0] + _LONGEST:
            break
    if min(map(len, rows.values())) < 2:
        return {}
    sent, made = np.array(rows[commands]), np.array(rows[odom])
    times = np.arange(sent[0, 0], max(made[-1, 0], sent[0, 0]) + _SAMPLE, _SAMPLE)
    standing = sent[np.searchsorted(sent[:, 0], times + 1e-5, "right") - 1]
    wanted = _within_limits(standing[:, 1:] * (times - standing[:, 0] < _TIMEOUT)[:, None], body)
    axes = [axis for axis in (0, 1) if min(wanted[:, axis].std(), made[:, 1 + axis].std()) > _LEAST_CHANGE]
    if not axes:
        return {}

    def misfit(lag: tuple[float, float]) -> float:
        delay, rise = lag
        kept = math.exp(-_SAMPLE / rise) if rise else 0.0
        rates = lfilter([1 - kept], [1, -kept], wanted, axis=0)
        # A sample's rate is the one that it ends with.
        fitted = (np.interp(made[:, 0] - delay, times + _SAMPLE, rates[:, axis], 0.0) for axis in axes)
        return sum(_misfit(made[:, 1 + axis], fit) for axis, fit in zip(axes, fitted, strict=True)) / len(
            axes
        )

    best = min(product(_LAGS.tolist(), repeat=2), key=misfit)
    return {"motor_delay": best[0], "motor_rise": best[1]} if misfit(best) < _MOST_MISFIT else {}


def _within_limits(commands: Floats, body: Body) -> Floats:
    """What a prompt base would do, since a rehearsal's lag comes on top of its acceleration."""
    rates, speed, most = commands.copy(), 0.0, body.max_accel * _SAMPLE
    for index, command in enumerate(commands[:, 0].tolist()):
        rates[index, 0] = speed = min(max(command, speed - most), speed + most)
    return rates


def _misfit(made: Floats, fitted: Floats) -> float:
    return math.sqrt(np.mean((made - fitted) ** 2)) / float(made.std())
