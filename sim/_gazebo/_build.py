"""The measures of a wheeled robot that has a body's outline and limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from multicap_bt.hardware._ros._wiring import ros_name
from multicap_bt.sim._simulator import SimulatorError
from multicap_bt.trees._briefing import Member

MODEL_PREFIX = "multicap_"

_LIDAR_AT = 0.85  # of the height of the team's lowest robot, so that each sees the others
_NEAREST_RING = math.radians(1)
_HEADROOM = 0.05  # m
_FLOOR_NOISE = 0.05  # m; lower points of a cloud are taken for floor


@dataclass(frozen=True)
class Build:
    """The middle of the driven axle is the centre of the body, and every wheel is within its rim."""

    member: Member
    lidar_height: float

    @property
    def topic(self) -> str:
        return f"/{ros_name(self.member.name)}"

    @property
    def model(self) -> str:
        return MODEL_PREFIX + ros_name(self.member.name)

    @property
    def wheel_radius(self) -> float:
        body = self.member.body
        return min(body.radius, body.stature) / 4

    @property
    def clearance(self) -> float:
        """Under the body."""
        return min(0.8 * self.wheel_radius, 0.05)

    @property
    def mass(self) -> float:
        return 150 * self.member.body.radius**2

    @property
    def track(self) -> float:
        """A car's is narrow, since its drive has no differential and a wheel skids while it steers."""
        return self._span * (1.4 if self.member.body.motion == "diff" else 0.5)

    @property
    def wheelbase(self) -> float:
        return 0.55 * self._span

    @property
    def steering_limit(self) -> float:
        """Gazebo takes the tightest turn to be the wheelbase over its sine."""
        return math.asin(self.wheelbase / self.member.body.min_turn_radius)

    @property
    def band(self) -> tuple[float, float]:
        """The heights at which a point of the cloud is in the robot's way."""
        return min(_FLOOR_NOISE, self.lidar_height / 2), self.member.body.stature + _HEADROOM

    @property
    def sees_to(self) -> float:
        """Further off, a wall might stand between the two rings that are nearest to level."""
        if self.member.body.lidar_rings == 1:
            return math.inf
        return max(abs(edge - self.lidar_height) for edge in self.band) / math.tan(_NEAREST_RING)

    @property
    def _span(self) -> float:
        body = self.member.body
        return min(body.radius, body.min_turn_radius) if body.motion == "car" else body.radius


def builds_of(team: Sequence[Member]) -> list[Build]:
    for member in team:
        body = member.body
        if body.motion == "grid":
            raise SimulatorError(
                f"robot {member.name}: `grid` motion has no wheels for Gazebo to turn. "
                "Set its motion to diff or car."
            )
        if body.motion == "car" and body.min_turn_radius < body.radius / 2:
            raise SimulatorError(
                f"robot {member.name}: in Gazebo, a car cannot turn within half its own radius. "
                f"Give a min_turn_radius of at least {body.radius / 2:g}, or `motion: diff`."
            )
    lidar_height = _LIDAR_AT * min(member.body.stature for member in team)
    return [Build(member, lidar_height) for member in team]
