"""Things near a robot that have just moved. A person may step into its path sooner than it can stop."""

import math
from collections import deque

from multicap_bt.planners._arrays import Floats, Point, kernel
from multicap_bt.planners._control._curves import LocalPose, relative
from multicap_bt.planners._sensing._sight import BLIND, Sight, beam_before

_REMEMBERED = 2.5  # s; somebody who pauses may go on at any moment
_BESIDE, _IN_A_ROW = 3, 3  # beams; with fewer, the edge of something still would count


class Movers:
    def __init__(self) -> None:
        self._seen: deque[tuple[float, Point]] = deque()

    def see(self, time: float, sight: Sight, before: Sight, within: float) -> None:
        while self._seen and time - self._seen[0][0] > _REMEMBERED:
            self._seen.popleft()
        x, y = sight.origin[0] - before.origin[0], sight.origin[1] - before.origin[1]
        scans = sight.ranges, sight.directions, sight.blur, before.angles, before.ranges
        for beam in _intruding(x, y, *scans, within, sight.unit):
            dx, dy = (sight.directions[beam] * sight.ranges[beam]).tolist()
            self._seen.append((time, (sight.origin[0] + dx, sight.origin[1] + dy)))

    def are_near(self, pose: LocalPose, distance: float, behind: float) -> bool:
        """Whether one is so near a pose, and less than `behind` to the rear of it."""
        near = (place for _, place in self._seen if math.dist(place, pose[:2]) < distance)
        return any(relative(pose, (*place, 0.0))[0] > -behind for place in near)


@kernel()
def _intruding(
    x: float,
    y: float,
    ranges: Floats,
    directions: Floats,
    blur: Floats,
    angles: Floats,
    earlier: Floats,
    within: float,
    unit: float,
) -> list[int]:
    """A beam on each thing that stands where the earlier beams went through. (x, y) is the sensor's step."""
    found, run = [0 for _ in range(0)], 0
    for beam in range(len(ranges)):
        run = run + 1 if ranges[beam] < within else 0
        if run:
            px, py = x + ranges[beam] * directions[beam, 0], y + ranges[beam] * directions[beam, 1]
            first, past = (
                beam_before(angles, math.atan2(py, px)),
                math.hypot(px, py) + 2 * unit + 4 * blur[beam],
            )
            run *= (angles[(first + 1) % len(angles)] - angles[first]) % (2 * math.pi) < BLIND
            for other in range(first + 1 - _BESIDE, first + 1 + _BESIDE):
                run *= earlier[other % len(earlier)] > past
        if run == _IN_A_ROW:
            found.append(beam)
    return found
