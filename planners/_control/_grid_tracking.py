"""Following a released path with `grid` motion: full speed along the lines, and turns for free."""

import math
from collections import deque

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._control._chassis import Velocity
from multicap_bt.planners._control._curves import LocalPose, headings
from multicap_bt.planners._control._tracking import ALIGNED, ARRIVED
from multicap_bt.planners._layout import clamp, wrap


class GridCourse:
    """The robot slides whichever way it faces, and lands on each corner so that it never leaves the lines."""

    def __init__(self, start: LocalPose, top_speed: float, tick: float, turn_rate: float) -> None:
        self.passed, self.speed, self.heading = 0, 0.0, start[2]
        self.aside, self.settling = 0.0, top_speed * tick
        self.top_speed, self._tick = top_speed, tick
        self._points: deque[Point] = deque([start[:2]])  # from the last one passed
        self._legs: deque[tuple[float, float, float]] = deque()  # between those: direction and length
        self._along = 0.0
        self._turn_rate, self._headings = turn_rate, deque[float]()

    @property
    def finished(self) -> bool:
        return not self._legs

    @property
    def is_turning(self) -> bool:
        return bool(self._headings)

    def turn(self, yaw: float, angle: float) -> None:
        self._headings.extend(headings(yaw, angle))
        self.heading = self._headings[-1]

    @property
    def place(self) -> Point:
        return self._points[0] if self.finished else self._ahead(0.0)

    def extend(self, point: Point) -> None:
        (x1, y1), (x2, y2) = self._points[-1], point
        length = math.hypot(x2 - x1, y2 - y1)
        self._legs.append(((x2 - x1) / (length or 1.0), (y2 - y1) / (length or 1.0), length))
        self._points.append(point)

    def locate(self, pose: LocalPose) -> None:
        if self._headings and abs(wrap(self._headings[0] - pose[2])) < ALIGNED:
            self._headings.popleft()
        while self._legs:
            (x, y), (dx, dy, length) = self._points[0], self._legs[0]
            self._along = (pose[0] - x) * dx + (pose[1] - y) * dy
            if self._along < length - ARRIVED:
                return
            self._points.popleft()
            self._legs.popleft()
            self.passed += 1

    def preview(self, distance: float, spacing: float) -> list[Point]:
        run = min(self._straight_run(), distance)
        return [self._ahead(min(k * spacing, run)) for k in range(1, math.ceil(run / spacing) + 1)]

    def steer(self, pose: LocalPose, room: float) -> Velocity:
        if self._headings and room > 0:
            return 0.0, 0.0, clamp(wrap(self._headings[0] - pose[2]) / self._tick, self._turn_rate)
        if self.finished or room <= 0:
            self.halt()
            return 0.0, 0.0, 0.0
        x, y = self._ahead(min(self.top_speed * self._tick, self._straight_run(), room))
        vx, vy = (x - pose[0]) / self._tick, (y - pose[1]) / self._tick
        wanted = math.hypot(vx, vy)
        scale = min(1.0, self.top_speed / (wanted or 1.0))
        self.speed = wanted * scale
        cos, sin = math.cos(pose[2]) * scale, math.sin(pose[2]) * scale
        return vx * cos + vy * sin, vy * cos - vx * sin, 0.0

    def askew(self, pose: LocalPose) -> float:
        return 0.0

    def stray(self, pose: LocalPose) -> float:
        return math.dist(pose[:2], self.place)

    def halt(self) -> None:
        self.speed = 0.0

    def stop_short(self, within: float) -> bool:
        return False

    def _ahead(self, distance: float) -> Point:
        (x, y), (dx, dy, _) = self._points[0], self._legs[0]
        return x + dx * (self._along + distance), y + dy * (self._along + distance)

    def _straight_run(self) -> float:
        """The distance to the next corner, or to the end."""
        if self.finished:
            return 0.0
        run, (dx, dy, _) = -self._along, self._legs[0]
        for leg in self._legs:
            if leg[0] * dx + leg[1] * dy < 1 - 1e-9:
                break
            run += leg[2]
        return run
