"""Following a released path within a robot's limits, for `diff` and `car` motion."""

import math
from collections import deque
from typing import Protocol

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._body import Body
from multicap_bt.planners._control._chassis import Velocity
from multicap_bt.planners._control._curves import Curve, LocalPose, arcs, headings, line, shuffle
from multicap_bt.planners._layout import clamp, wrap

ARRIVED = 2e-3  # m
ALIGNED = 0.01  # rad
_ACCEL_USED = 0.9  # of max_accel, when speeding up or braking for a stop that is known
_GENTLE_CORNER = 0.6  # rad; a diff robot stops and turns on the spot at sharper ones


class Course(Protocol):
    """The path that a robot has been released, and how far along it the robot is."""

    passed: int  # steps passed since the course began
    top_speed: float
    aside: float  # m to the left of the path at which to drive
    settling: float  # m over which an error is steered out

    @property
    def finished(self) -> bool: ...

    @property
    def speed(self) -> float:
        """The speed last asked for."""

    @property
    def heading(self) -> float:
        """The way that the robot will face at the end."""

    @property
    def place(self) -> Point:
        """The point of the path that the robot is at, or beside."""

    @property
    def is_turning(self) -> bool:
        """Whether the last `turn` is still under way."""

    def extend(self, point: Point) -> None: ...

    def turn(self, yaw: float, angle: float) -> None:
        """Where a finished course ends, turn from `yaw` by any angle, within the ground that it holds."""

    def locate(self, pose: LocalPose) -> None:
        """Catch up with where the robot is."""

    def preview(self, distance: float, spacing: float) -> list[Point]:
        """The points that the robot's centre will pass next, `spacing` apart."""

    def steer(self, pose: LocalPose, room: float) -> Velocity:
        """The next command, such that the robot can stop within `room` metres."""

    def askew(self, pose: LocalPose) -> float:
        """How far the robot heads to the left of the path."""

    def stray(self, pose: LocalPose) -> float:
        """How far the robot is from the course, counting where a wrong heading will take it."""

    def halt(self) -> None:
        """Note that the drive was told to stop."""

    def stop_short(self, within: float) -> bool:
        """Count the next stop as reached if it is this near, and say whether it was."""


class WheeledCourse:
    """Rounds corners where there is room and time; else stops and turns at the waypoint."""

    def __init__(self, body: Body, cell_size: float, start: LocalPose, top_speed: float, tick: float) -> None:
        self.passed, self.speed, self.aside = 0, 0.0, 0.0
        self._body, self._tick, self.top_speed = body, tick, top_speed
        self._is_car = body.motion == "car"
        self._swing = body.swing(cell_size) if self._is_car else body.safety_margin / 4
        self._accel = body.max_accel * _ACCEL_USED
        self.settling = max(4 * top_speed * tick, body.radius)
        self._curves: deque[Curve] = deque()
        self._along = 0.0  # on the first curve
        self._end = start
        self._turn_end: Curve | None = None

    @property
    def finished(self) -> bool:
        return not self._curves

    @property
    def heading(self) -> float:
        return self._end[2]

    @property
    def place(self) -> Point:
        return (self._curves[0].at(self._along) if self._curves else self._end)[:2]

    @property
    def is_turning(self) -> bool:
        return any(curve is self._turn_end for curve in self._curves)

    def turn(self, yaw: float, angle: float) -> None:
        self._end = (*self._end[:2], yaw)
        for heading in headings(yaw, angle):
            self._curves.extend(self._turn_at_stop(wrap(heading - self._end[2])))
            self._end = (*self._end[:2], heading)
        self._turn_end = self._curves[-1]

    def extend(self, point: Point) -> None:
        x, y, yaw = self._end
        if math.dist((x, y), point) < ARRIVED:
            if self._curves:
                self._curves[-1].passes += 1
            else:
                self.passed += 1
            return
        turn = wrap(math.atan2(point[1] - y, point[0] - x) - yaw)
        gear = -1 if self._is_car and abs(turn) > 0.75 * math.pi else 1
        turn = turn if gear > 0 else wrap(turn - math.pi)
        corner = [] if abs(turn) < ALIGNED else self._round(turn, gear, point) or self._turn_at_stop(turn)
        start = corner[-1].end if corner else (x, y, yaw + turn)
        self._curves.extend([*corner, line(start, point, gear)])
        self._end = (*point, start[2])

    def _turn_at_stop(self, turn: float) -> list[Curve]:
        if self._is_car:
            return shuffle(self._end, turn, self._body.arc_radius, self._swing)
        return [Curve((*self._end[:2], self._end[2] + turn), 0.0)]

    def _round(self, turn: float, gear: int, point: Point) -> list[Curve]:
        """Cut the corner with two arcs. A reversing car changes gear between them."""
        is_sharp = not self._is_car and abs(turn) > _GENTLE_CORNER
        if is_sharp or not self._curves or self._curves[-1] is self._turn_end:
            return []
        last, half, leg = self._curves[-1], abs(turn) / 2, math.dist(self._end[:2], point)
        if last.gear != gear:
            radius = self._body.arc_radius
            cut = swing = radius * math.tan(half / 2)
            if gear < 0:  # it would have to overshoot the waypoint
                return []
        else:
            bulge = 1 / math.cos(half) - 1
            widest = min(self._swing / bulge, min(leg / 2, last.length) / math.tan(half))
            radius = self._body.arc_radius if self._is_car else widest * 0.999
            cut, swing = radius * math.tan(half), radius * bulge
        left = last.length - cut - (self._along if len(self._curves) == 1 else 0.0)
        entry = min(self._body.max_turn_rate * radius, self.top_speed)
        if last.gear != gear:
            entry = min(entry, math.sqrt(2 * self._accel * radius * half))
        too_fast = len(self._curves) == 1 and self.speed**2 > entry**2 + 2 * self._accel * left
        if swing > self._swing or left < 0 or cut > leg or too_fast:
            return []
        last.length -= cut
        corner = arcs(last.end, radius, [(last.gear, turn / 2), (gear, turn / 2)])
        corner[0].passes, last.passes = last.passes, 0
        return corner

    def locate(self, pose: LocalPose) -> None:
        while self._curves:
            curve = self._curves[0]
            if self._is_spin(curve):
                if abs(wrap(curve.start[2] - pose[2])) > ALIGNED:
                    return
            else:
                for _ in range(2):
                    self._along += self._offset(curve, pose)[0]
                if self._flows_on(0):
                    if self._along < curve.length:
                        return
                elif self._along < curve.length - ARRIVED or self.speed > self._body.max_accel * self._tick:
                    return
            self.passed += curve.passes
            self._along = 0.0
            self._curves.popleft()

    def preview(self, distance: float, spacing: float) -> list[Point]:
        points: list[Point] = []
        along = self._along + spacing
        for index, curve in enumerate(self._curves):
            if self._is_spin(curve):
                break
            while along < curve.length and len(points) * spacing < distance:
                points.append(curve.at(along)[:2])
                along += spacing
            if len(points) * spacing >= distance:
                break
            if not self._flows_on(index):
                points.append(curve.end[:2])
                break
            along -= curve.length
        return points

    def steer(self, pose: LocalPose, room: float) -> Velocity:
        body, tick = self._body, self._tick
        if not self._curves:
            self.halt()
            return 0.0, 0.0, 0.0
        curve = self._curves[0]
        if self._is_spin(curve):
            self.halt()
            # Aiming two ticks ahead keeps a base that lags from overshooting.
            error = wrap(curve.start[2] - pose[2])
            rate = error / tick if abs(error) < 0.05 else error / (1.5 * tick)
            return 0.0, 0.0, clamp(rate, body.max_turn_rate) if room > 0 else 0.0
        wanted = min(self.speed + self._accel * tick, self._allowed_speed(), self._approach(room, 0.0))
        self.speed = max(wanted, self.speed - body.max_accel * tick, 0.0)
        _, aside, askew = self._offset(curve, pose)
        curvature = self._mean_curvature(self.speed * tick)
        curvature -= (
            clamp((aside - self.aside) / self.settling, 1.0) / self.settling + 2 * askew / self.settling
        )
        if self._is_car:
            curvature = clamp(curvature, 1 / body.min_turn_radius)
        return curve.gear * self.speed, 0.0, clamp(curvature * self.speed, body.max_turn_rate)

    def halt(self) -> None:
        self.speed = max(self.speed - self._body.max_accel * self._tick, 0.0)

    def stop_short(self, within: float) -> bool:
        left = -self._along
        for index, curve in enumerate(self._curves):
            left += curve.length
            if left > within or self._is_spin(curve):
                break
            if not self._flows_on(index):
                self.passed += sum(self._curves.popleft().passes for _ in range(index + 1))
                self._along = 0.0
                return True
        return False

    def askew(self, pose: LocalPose) -> float:
        return self._offset(self._curves[0], pose)[2] if self._curves else 0.0

    def stray(self, pose: LocalPose) -> float:
        if not self._curves:
            return math.dist(pose[:2], self._end[:2])
        ahead, aside, askew = self._offset(self._curves[0], pose)
        if self._is_spin(self._curves[0]):
            return math.hypot(ahead, aside)
        return max(abs(aside), abs(aside + askew * self.settling / 2))

    def _offset(self, curve: Curve, pose: LocalPose) -> tuple[float, float, float]:
        """How far the robot is ahead, to the left and turned, seen in its direction of travel."""
        x, y, yaw = curve.at(self._along)
        cos, sin = curve.gear * math.cos(yaw), curve.gear * math.sin(yaw)
        dx, dy = pose[0] - x, pose[1] - y
        return dx * cos + dy * sin, dy * cos - dx * sin, wrap(pose[2] - yaw)

    @staticmethod
    def _is_spin(curve: Curve) -> bool:
        return curve.length == 0 and curve.curvature == 0

    def _flows_on(self, index: int) -> bool:
        """Whether the next curve follows this one without a stop."""
        if index + 1 == len(self._curves):
            return False
        following = self._curves[index + 1]
        return following.gear == self._curves[index].gear and not self._is_spin(following)

    def _allowed_speed(self) -> float:
        speed, distance = self.top_speed, -self._along
        for index, curve in enumerate(self._curves):
            if curve.curvature:
                limit = self._body.max_turn_rate / abs(curve.curvature)
                speed = min(speed, max(limit, self._approach(distance, limit)) if index else limit)
            distance += curve.length
            if not self._flows_on(index):
                break
        return min(speed, self._approach(distance, 0.0))

    def _approach(self, distance: float, final: float) -> float:
        """The highest speed from which whole ticks of braking reach `final` within `distance`."""
        if distance <= 0:
            return 0.0
        half = self._accel * self._tick / 2
        return min(math.sqrt(half**2 + final**2 + 2 * self._accel * distance) - half, distance / self._tick)

    def _mean_curvature(self, distance: float) -> float:
        """Over the next `distance`, which may run into the following curves."""
        turn, left, along = 0.0, distance, self._along
        for index, curve in enumerate(self._curves):
            part = min(left, max(curve.length - along, 0.0)) if self._flows_on(index) else left
            turn, left, along = turn + part * curve.curvature, left - part, 0.0
            if left <= 0:
                break
        return turn / distance if distance > 0 else 0.0
