"""Readings and commands, in SI units. Stamps are on the robot's own `Clock`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Scan:
    """One sweep in the robot's frame: x forward, y left, and bearings that count anticlockwise.

    Beams are in the order in which they were taken, whichever way the sensor turns.
    """

    stamp: float  # of the first beam
    bearings: NDArray[np.float64]
    ranges: NDArray[np.float64]  # +inf: nothing within range_max; NaN: invalid
    range_max: float
    origin: tuple[float, float] = (0.0, 0.0)  # where the sensor sits on the robot
    as_of: float | None = None  # the time of the robot's frame that it is given in, if not `stamp`
    sweep_time: float = 0.0  # s from the first beam to the last; each is in the robot's frame of its own time
    clears_from: float = 0.0  # m; nearer than this, beams may pass over a low obstacle
    ring_gap: float = 0.0  # rad between the rings of a 3-D LiDAR, between which one may stand further off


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
