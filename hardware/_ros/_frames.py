"""The little geometry that lies between ROS messages and a robot on a floor."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from multicap_bt.hardware._ros._wiring import Mount

Planar = tuple[float, float, float]  # x, y, yaw


class Unusable(ValueError):
    """A message that gives no reading. The text names the cause and the mend."""


@dataclass(frozen=True, eq=False)
class Placement:
    """One frame in another, such as a sensor's in the robot's."""

    offset: NDArray[np.float64]
    rotation: NDArray[np.float64]

    @classmethod
    def of_mount(cls, mount: Mount) -> "Placement":
        return cls(np.array(mount[:3], float), Rotation.from_euler("xyz", mount[3:]).as_matrix())

    @property
    def planar(self) -> Planar:
        x, y, _ = self.offset.tolist()
        return x, y, math.atan2(self.rotation[1, 0], self.rotation[0, 0])


def yaw_of(q: Any) -> float:
    if not 0.9 < q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w < 1.1:
        raise Unusable("its orientation is not a unit quaternion. Mend the node that publishes it.")
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def planar(position: Any, orientation: Any) -> Planar:
    if not math.isfinite(position.x + position.y):
        raise Unusable("its position is not a number. Restart the node that publishes it.")
    return position.x, position.y, yaw_of(orientation)


def compose(frame: Planar, pose: Planar) -> Planar:
    cos, sin = math.cos(frame[2]), math.sin(frame[2])
    x, y = frame[0] + cos * pose[0] - sin * pose[1], frame[1] + sin * pose[0] + cos * pose[1]
    return x, y, math.remainder(frame[2] + pose[2], math.tau)


def invert(pose: Planar) -> Planar:
    return compose((0.0, 0.0, -pose[2]), (-pose[0], -pose[1], 0.0))


def moved(pose: Planar, velocity: Planar, seconds: float) -> Planar:
    """Where a steady velocity, given in the robot's own frame, leads."""
    forward, sideways, turn = (part * seconds for part in velocity)
    return compose(compose(pose, (0.0, 0.0, turn / 2)), (forward, sideways, turn / 2))


def is_same_frame(one: str, other: str) -> bool:
    """Drivers ported from ROS 1 still send a leading slash."""
    return one.lstrip("/") == other.lstrip("/")
