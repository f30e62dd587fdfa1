"""How a base answers a velocity command, within its limits."""

import math

from multicap_bt.planners._body import Body
from multicap_bt.planners._control._curves import LocalPose, advance
from multicap_bt.planners._layout import clamp, wrap

Velocity = tuple[float, float, float]  # forward, sideways, turn
STILL: Velocity = (0.0, 0.0, 0.0)


class Chassis:
    def __init__(self, body: Body, pose: LocalPose) -> None:
        self.body, self.pose, self.previous = body, pose, pose
        self.command = STILL
        self.speed = self.turn_rate = 0.0
        self._curvature = 0.0  # a car's wheels stay as they were last steered

    @property
    def is_still(self) -> bool:
        return self.speed == 0 and self.turn_rate == 0

    def step(self, seconds: float) -> None:
        self.previous = self.pose
        x, y, yaw = self._slide(seconds) if self.body.motion == "grid" else self._roll(seconds)
        self.pose = x, y, wrap(yaw) if self.turn_rate else yaw

    def jam(self) -> None:
        """Spend a step without moving, whatever the command."""
        self.previous, self.speed, self.turn_rate = self.pose, 0.0, 0.0

    def _slide(self, seconds: float) -> LocalPose:
        (x, y, yaw), (forward, sideways, turn) = self.pose, self.command
        self.turn_rate = clamp(turn, self.body.max_turn_rate) if turn else 0.0
        self.speed = min(math.hypot(forward, sideways), self.body.max_speed)
        heading, distance = yaw + math.atan2(sideways, forward), self.speed * seconds
        return (
            x + distance * math.cos(heading),
            y + distance * math.sin(heading),
            yaw + self.turn_rate * seconds,
        )

    def _roll(self, seconds: float) -> LocalPose:
        body, (forward, _, turn) = self.body, self.command
        wanted, change = clamp(forward, body.max_speed), body.max_accel * seconds
        self.speed = min(max(wanted, self.speed - change), self.speed + change)
        if body.motion == "car" and forward:
            self._curvature = clamp(turn / forward, 1 / body.min_turn_radius)
        rate = self._curvature * self.speed if body.motion == "car" else turn
        self.turn_rate = clamp(rate, body.max_turn_rate)
        return advance(self.pose, self.speed * seconds, self.turn_rate * seconds)
