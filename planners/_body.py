"""A robot's size and limits, and the room that follows from them."""

import math
from dataclasses import dataclass
from typing import Literal

MotionKind = Literal["grid", "diff", "car"]

# A car plans wider arcs than it can drive, so that steering has something left to correct with.
_STEERING_RESERVE = 1.1
_LEAST_HEIGHT = 0.3  # m


@dataclass(frozen=True)
class Body:
    """SI units. The robot and its tool are discs about one centre."""

    motion: MotionKind
    radius: float
    tool_width: float
    max_speed: float
    max_accel: float
    max_turn_rate: float
    min_turn_radius: float
    lidar_range: float
    lidar_beams: int
    safety_margin: float
    battery_range: float | None = None  # m on a full charge; None if driving does not drain it
    battery_reserve: float = 0.15  # of a full charge, kept in hand
    charge_time: float = 60.0  # s from flat to full, in a rehearsal
    bumper: bool = False  # whether it has one, in a rehearsal
    cliff: bool = False  # likewise, a sensor of drops under its rim
    lidar_rings: int = 1  # in Gazebo; 16 is a VLP-16
    height: float | None = None  # in Gazebo, and in an SDF world
    tool_spin_up: float = 0.0  # s from switching the tool on until it works

    @property
    def stature(self) -> float:
        """How tall it is, whether or not its height is given."""
        return self.height or max(self.radius, _LEAST_HEIGHT)

    @property
    def arc_radius(self) -> float:
        return self.min_turn_radius * _STEERING_RESERVE

    @property
    def turn_time(self) -> float:
        """About the seconds that a right-angle corner adds to a path."""
        if self.motion == "diff":
            return math.pi / 2 / self.max_turn_rate + self.max_speed / self.max_accel
        if self.motion == "car":
            speed = min(self.max_speed, self.max_turn_rate * self.arc_radius)
            return max(self.arc_radius * (math.pi / 2 / speed - 2 / self.max_speed), 0.0)
        return 0.0

    def swing(self, cell_size: float) -> float:
        """How far a car may stray from the straight lines between waypoints in order to turn."""
        if self.motion != "car":
            return 0.0
        right_angle = 0.425 * self.arc_radius  # enough to round a right angle, or turn one in three moves
        corridor = cell_size / 2 - self.radius - self.safety_margin - 1e-3
        # Under a quarter cell, so that a rounded corner still covers its waypoint.
        return max(min(right_angle, corridor, 0.2 * cell_size), min(self.arc_radius, cell_size) / 20)

    def clearance(self, cell_size: float) -> float:
        """The least distance from a path to any obstacle."""
        return self.radius + self.swing(cell_size) + self.safety_margin

    def ground_radius(self, cell_size: float) -> float:
        """Half the width of the ground that a released path reserves."""
        return self.radius + self.swing(cell_size) + self.safety_margin / 2
