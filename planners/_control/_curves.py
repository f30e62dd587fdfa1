"""The lines, arcs and turns from which a drivable path is made."""

import math
from dataclasses import dataclass

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._layout import wrap

LocalPose = tuple[float, float, float]  # x, y, yaw


@dataclass
class Curve:
    """A line or an arc; with no length, a turn on the spot to the yaw of `start`."""

    start: LocalPose
    length: float
    gear: int = 1  # -1 in reverse
    curvature: float = 0.0  # yaw gained in a metre driven, in either gear
    passes: int = 0  # steps of the released path that are passed at its end

    def at(self, distance: float) -> LocalPose:
        return advance(self.start, self.gear * distance, self.curvature * distance)

    @property
    def end(self) -> LocalPose:
        return self.at(self.length)


def advance(pose: LocalPose, distance: float, turn: float) -> LocalPose:
    """The pose after driving `distance` (negative in reverse) while turning steadily by `turn`."""
    chord = distance * (math.sin(turn / 2) / (turn / 2) if abs(turn) > 1e-9 else 1.0)
    heading = pose[2] + turn / 2
    return pose[0] + chord * math.cos(heading), pose[1] + chord * math.sin(heading), pose[2] + turn


def line(start: LocalPose, end: Point, gear: int) -> Curve:
    return Curve(start, math.dist(start[:2], end), gear, passes=1)


def arcs(start: LocalPose, radius: float, turns: list[tuple[int, float]]) -> list[Curve]:
    """Arcs end to end, each given by its gear and the yaw that it gains."""
    curves = []
    for gear, turn in turns:
        curves.append(Curve(start, radius * abs(turn), gear, math.copysign(1 / radius, turn)))
        start = curves[-1].end
    return curves


def shuffle(start: LocalPose, turn: float, radius: float, swing: float) -> list[Curve]:
    """Three-point turns that bring a car back to the same place, never further than `swing` from it."""
    parts = 1
    while True:
        part = turn / parts
        back = 2 * math.asin(math.sin(part / 2) / 2)
        out = (part - back) / 2
        if abs(part) <= math.pi / 2 + 0.02 and 2 * radius * abs(math.sin(out / 2)) <= swing:
            return arcs(start, radius, [(1, out), (-1, back), (1, out)] * parts)
        parts += 1


def headings(yaw: float, angle: float) -> list[float]:
    """Those that a turn passes through, near enough together for the shorter way to be the right one."""
    parts = max(math.ceil(abs(angle) / (0.75 * math.pi)), 1)
    return [wrap(yaw + angle * (part + 1) / parts) for part in range(parts)]


def compose(frame: LocalPose, pose: LocalPose) -> LocalPose:
    """A pose that is given in `frame`, in the frame that `frame` is given in."""
    cos, sin, (x, y, yaw) = math.cos(frame[2]), math.sin(frame[2]), pose
    return frame[0] + x * cos - y * sin, frame[1] + x * sin + y * cos, wrap(frame[2] + yaw)


def relative(frame: LocalPose, pose: LocalPose) -> LocalPose:
    """A pose as seen from `frame`. It undoes `compose`."""
    cos, sin, x, y = math.cos(frame[2]), math.sin(frame[2]), pose[0] - frame[0], pose[1] - frame[1]
    return x * cos + y * sin, y * cos - x * sin, wrap(pose[2] - frame[2])
