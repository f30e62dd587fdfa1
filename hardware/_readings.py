"""Readings and commands, in SI units. Stamps are on the robot's own `Clock`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Scan:
    """One sweep in the robot's frame: x forward, y left, bearings anticlockwise and in sweep order."""

    stamp: float
    bearings: NDArray[np.float64]
    ranges: NDArray[np.float64]  # +inf: nothing within range_max; NaN: invalid
    range_max: float
    origin: tuple[float, float] = (0.0, 0.0)  # where the sensor sits on the robot
    as_of: float | None = None  # the time of the robot's frame that it is given in, if not `stamp`


@dataclass(frozen=True)
class Pose:
    """The robot's centre in the map frame, which the whole team shares."""

    stamp: float
    x: float
    y: float
    yaw: float
    sigma: float = 0.0  # m; the jitter from one reading to the next, along each axis


@dataclass(frozen=True)
class ImuReading:
    stamp: float
    turn_rate: float


@dataclass(frozen=True)
class Twist:
    """A velocity in the robot's frame. Only `grid` motion goes sideways."""

    forward: float = 0.0
    sideways: float = 0.0
    turn: float = 0.0
