"""Where the robot is: the localiser's pose, less the error that scan matching finds in it.

A localiser is right on average but wanders and steps. Scans say precisely how the robot has moved, and the
map says where its teammates put the walls. So the estimate follows the scans, is drawn onto the map within
seconds, and more slowly onto the localiser. Where the scans cannot tell, as along a bare corridor, it follows
the localiser. A localiser in which no error shows is taken at its word.
"""

import math
from collections import deque

import numpy as np

from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._body import Body
from multicap_bt.planners._control._curves import LocalPose, compose, relative
from multicap_bt.planners._control._motion import APART, ORIGIN
from multicap_bt.planners._layout import wrap
from multicap_bt.planners._mapping._evidence import depth
from multicap_bt.planners._mapping._occupancy import LogOdds
from multicap_bt.planners._sensing._matching import Match, match_map, match_sights
from multicap_bt.planners._sensing._sight import Sight
from multicap_bt.planners._traffic._ground import point_gap

MOST_ERROR = 7.0  # units; a localiser that steps further than this from the estimate has jumped

_JUMP_YAW, _LEASH_YAW = 0.2, 0.1  # rad
_LEASH = 3.0  # times the localiser's error, within which the estimate is left to the scans
_ONTO_LOCALISER, _ONTO_MAP, _WHEN_LOOSE = 20.0, 1.5, 2.0  # s; time constants
_ONTO_YAW = 40.0  # s; longer, since a turned map puts far walls further off
_AUDIT_EVERY = 0.8  # s between matches while the localiser is taken at its word
_SHOWS = 0.24  # units of error; a fifth of this in jitter
_TOO_FAR = 80.0  # units; with nothing nearer, a LiDAR's errors of bearing pass for the localiser's
_KEY_SPACING = 20.0  # units
_MATCHED_DOUBT = 0.35  # of the localiser's error, that is left in the estimate
_AVERAGE_OVER = 20.0  # s
_DISPUTE = 60.0  # s for which the scans outrank a localiser that has stepped beyond the leash


class Locator:
    def __init__(self, body: Body, time: float, reading: LocalPose, jitter: float) -> None:
        self.pose = reading
        self.has_jumped = self.has_stepped = False  # at the last reading; a jump is a large step
        self.is_trusting = jitter == 0
        self.jitter = jitter  # m; of the localiser, from one reading to the next, along each axis
        self._body, self._unit = body, body.radius / 4
        self._yaw_jitter = 0.0
        self._error = ORIGIN  # of the localiser, along the map's axes
        self._squares = 0.0, 0.0  # the means of its square, in position and in yaw
        self._loose = 1.0  # the recent share of directions that the scans could not tell
        self._track: deque[tuple[float, LocalPose]] = deque([(time, reading)], maxlen=16)
        self._last_fix, self._began = reading, time  # the estimate at the last reading
        self._slack = 0.0, 0.0  # how far the motion since then may be off, in m and rad
        self._key: Sight | None = None
        self._matched_at = time
        self._disputed_at: float | None = None

    @property
    def error(self) -> tuple[float, float]:
        """The localiser's, as the recent root mean square along each axis: in metres, and in radians."""
        return math.sqrt(self._squares[0]), math.sqrt(self._squares[1])

    @property
    def doubt(self) -> tuple[float, float]:
        """The same for the estimate. Where nothing can be matched, a wander is guessed from its jitter."""
        if self.is_trusting:
            return 0.0, 0.0
        (metres, radians), share = self.error, _MATCHED_DOUBT + (1 - _MATCHED_DOUBT) * self._loose
        guess = min(5 * self.jitter, self._unit) * self._loose
        return max(metres * share, guess), radians * _MATCHED_DOUBT

    @property
    def _leash(self) -> float:
        """It never gets far from the localiser, in whose frame the boundary and the keep-out zones are."""
        return min(_LEASH * max(self.error[0], self._unit), 0.7 * MOST_ERROR * self._unit)

    def advance(self, time: float, step: LocalPose, turn_slack: float) -> None:
        """Dead reckoning, by a motion in the robot's frame whose turn may be off by so much."""
        self.pose = compose(self.pose, step) if step != ORIGIN else self.pose
        self._track.append((time, self.pose))
        self._slack = self._slack[0] + 0.1 * math.hypot(step[0], step[1]), self._slack[1] + turn_slack

    def measure(self, stamp: float, reading: LocalPose, turn_doubt: float = 0.0) -> None:
        """Take the localiser's pose. A step in it moves the estimate only as far as the scans later agree.

        `turn_doubt` is by how much the gyro and the commands have differed since the last one.
        """
        if self._track[-1][0] - stamp > 1e-3:
            reading = compose(reading, relative(self.pose_at(stamp), self.pose))
        (x, y, yaw), last, error, self.has_stepped = self.pose, self._last_fix, self._error, False
        if self.is_trusting and abs(reading[0] - x) + abs(reading[1] - y) + abs(reading[2] - yaw) < 1e-9:
            self.jitter *= 0.9
            self._settle(reading, reading)
            return
        told = reading[0] - error[0], reading[1] - error[1], reading[2] - error[2]
        distance, turned = math.dist(last[:2], (x, y)), wrap(yaw - last[2])
        # It may have gone less far than it was told, though that cannot explain a step away.
        gap = point_gap(told[:2], last[:2], (x, y))
        slack = self._body.safety_margin + self._body.max_speed / 20 + 0.15 * distance + APART * self.jitter
        twist = abs(wrap(told[2] - last[2] - turned / 2)) - abs(turned) / 2 - turn_doubt
        if self.has_jumped or gap > slack or twist > _LEASH_YAW + self._slack[1] + APART * self._yaw_jitter:
            self._weigh_step(reading)
        else:
            surprise = relative(self.pose, told)
            self._note_jitter(surprise)
            self._settle(reading, reading if self.is_trusting else self._blend(surprise, last))

    def trust(self, reading: LocalPose) -> None:
        """Take a reading whatever it says."""
        self.has_jumped, self._key, self._disputed_at = False, None, None
        self._move(compose(reading, relative(self.pose, ORIGIN)))
        self._settle(reading, reading)

    def match(self, time: float, sight: Sight, pixels: LogOdds, resolution: float) -> LocalPose | None:
        """Correct the estimate by a sight that it placed. Returns the shift of all that it had placed."""
        key, seconds = self._key, min(time - self._matched_at, 1.0)
        if key and self.is_trusting and seconds < _AUDIT_EVERY:
            return None
        self._matched_at = time
        if not key:
            self._key = sight
            return None
        match = match_sights(sight, key)
        is_due = match.overlap < 0.6 or math.dist(sight.origin, key.origin) > _KEY_SPACING * self._unit
        if self.is_trusting and not (self._shows_error(match) and sight.ranges.min() < _TOO_FAR * self._unit):
            self._key = sight if is_due else key
            return None
        self.is_trusting = False
        (xx, xy, yy), (ex, ey, turn) = match.loose, self._error
        is_near = math.hypot(ex, ey) < _LEASH * self._unit and abs(turn) < _LEASH_YAW / 2
        if self._disputed_at and (is_near or time - self._disputed_at > _DISPUTE):
            self._disputed_at = None
        share = seconds / _WHEN_LOOSE * (not self.has_jumped and not self._disputed_at)
        move = (
            match.move[0] + share * (xx * ex + xy * ey),
            match.move[1] + share * (xy * ex + yy * ey),
            match.move[2] + share / 4 * turn * (not match.is_yaw_fixed),
        )
        # The pulls move the key too, or the next match would undo them.
        pull = ORIGIN if self.has_jumped else self._pull(sight, move, pixels, resolution, seconds)
        shift = _about(sight, (move[0] + pull[0], move[1] + pull[1], move[2] + pull[2]))
        self._key = sight.moved(shift) if is_due else key.moved(_about(sight, pull))
        self._move(shift)
        self._take_stock(time, seconds, (xx + yy) / 2)
        return shift

    def pose_at(self, stamp: float) -> LocalPose:
        later = self._track[-1]
        if stamp >= later[0]:
            return later[1]
        for earlier in reversed(self._track):
            if earlier[0] <= stamp:
                share = (stamp - earlier[0]) / (later[0] - earlier[0] or 1.0)
                (x, y, yaw), (x2, y2, yaw2) = earlier[1], later[1]
                return x + (x2 - x) * share, y + (y2 - y) * share, yaw + wrap(yaw2 - yaw) * share
            later = earlier
        return later[1]

    def poses_over(self, first: float, seconds: float) -> Floats:
        """At even times, as `make_sight` takes them."""
        poses = [self.pose_at(first)]
        for share in (0.25, 0.5, 0.75, 1.0) if seconds else ():
            x, y, yaw = self.pose_at(first + share * seconds)
            poses.append((x, y, poses[-1][2] + wrap(yaw - poses[-1][2])))
        return np.array(poses)

    def _weigh_step(self, reading: LocalPose) -> None:
        off, turned = math.dist(reading[:2], self.pose[:2]), abs(wrap(reading[2] - self.pose[2]))
        is_turned = turned > _JUMP_YAW + APART * self._yaw_jitter
        self.has_jumped = off > MOST_ERROR * self._unit + APART * self.jitter or is_turned
        if not self.has_jumped and (off > self._leash or turned > _LEASH_YAW):
            self._disputed_at = self._disputed_at or self._track[-1][0]
        self.has_stepped = True
        is_back = off < _SHOWS * self._unit and turned < 0.01 and self.error[0] < 0.1 * self._unit
        self.is_trusting = is_back and self.jitter < _SHOWS / 5 * self._unit
        self._settle(reading, reading if self.is_trusting else self.pose)

    def _note_jitter(self, surprise: LocalPose) -> None:
        """Running medians. Sideways, since wheels do not go that way however late they answer."""
        aside = (
            min(abs(surprise[0]), abs(surprise[1])) * 1.75
            if self._body.motion == "grid"
            else abs(surprise[1])
        )
        self.jitter = _towards(self.jitter, aside / 0.95, 0.002 * self._unit)
        self._yaw_jitter = _towards(self._yaw_jitter, abs(surprise[2]) / 0.95, 2e-5)
        self.is_trusting &= self.jitter < _SHOWS / 5 * self._unit

    def _blend(self, surprise: LocalPose, last: LocalPose) -> LocalPose:
        """Dead reckoning and the localiser's own step, each by how far it may be off."""
        (ahead, left, turn), (slack, turn_slack) = surprise, self._slack
        noise, yaw_noise = 2 * self.jitter**2 + 1e-12, 2 * self._yaw_jitter**2 + 1e-12
        went = relative(self.pose, last)
        # A base that is stuck or late falls short by more than any jitter.
        short = max(ahead * ahead + left * left - 9 * noise, 0.0) * (ahead * went[0] + left * went[1] > 0)
        along, across = slack**2 + short, (slack / 3) ** 2 + short * (self._body.motion == "grid")
        about = turn_slack**2 + max(turn * turn - 9 * yaw_noise, 0.0) * (turn_slack > 0.1 * abs(turn))
        gains = along / (along + noise), across / (across + noise), about / (about + yaw_noise)
        return compose(self.pose, (ahead * gains[0], left * gains[1], turn * gains[2]))

    def _settle(self, reading: LocalPose, pose: LocalPose) -> None:
        self.pose = self._last_fix = pose
        self._track[-1], self._slack = (self._track[-1][0], pose), (0.0, 0.0)
        self._error = reading[0] - pose[0], reading[1] - pose[1], wrap(reading[2] - pose[2])

    def _shows_error(self, match: Match) -> bool:
        off = math.hypot(*match.move[:2]) + 30 * self._unit * abs(match.move[2])
        return off > _SHOWS * self._unit and match.gain > 1.25

    def _pull(
        self, sight: Sight, move: LocalPose, pixels: LogOdds, resolution: float, seconds: float
    ) -> LocalPose:
        moved = sight.moved(_about(sight, move))
        to_map = match_map(moved, pixels, resolution, depth(sight, resolution, self.doubt[0]))
        (ex, ey, turn), fast, slow = self._error, seconds / _ONTO_MAP, seconds / _ONTO_LOCALISER
        share = slow + fast * max(1 - self._leash / (math.hypot(ex, ey) or 1e-9), 0.0)
        turn_share = seconds / _ONTO_YAW + fast * max(1 - _LEASH_YAW / (abs(turn) or 1e-9), 0.0)
        if self._disputed_at:
            share = turn_share = 0.0
        return (
            fast * to_map[0] + share * ex,
            fast * to_map[1] + share * ey,
            fast * to_map[2] + turn_share * turn,
        )

    def _move(self, shift: LocalPose) -> None:
        (x, y, yaw), (ex, ey, turn) = self.pose, self._error
        self.pose, self._last_fix = compose(shift, self.pose), compose(shift, self._last_fix)
        self._track = deque(((time, compose(shift, pose)) for time, pose in self._track), self._track.maxlen)
        self._error = ex + x - self.pose[0], ey + y - self.pose[1], wrap(turn + yaw - self.pose[2])

    def _take_stock(self, time: float, seconds: float, loose: float) -> None:
        if self.has_jumped:
            return
        (ex, ey, turn), (metres, radians) = self._error, self._squares
        share = seconds / min(time - self._began + 2.0, _AVERAGE_OVER) * (1 - loose)
        self._squares = (
            metres + share * ((ex * ex + ey * ey) / 2 - metres),
            radians + share * (turn * turn - radians),
        )
        self._loose += (loose - self._loose) * min(seconds / _WHEN_LOOSE, 1.0)
        small = 0.1 * self._unit
        if max(self.error[0], math.hypot(ex, ey), 20 * self.jitter, 30 * self._unit * abs(turn)) < small:
            self.is_trusting = True


def _about(sight: Sight, move: LocalPose) -> LocalPose:
    """The shift of the whole frame that moves and turns the sight's origin so."""
    (x, y), cos, sin = sight.origin, math.cos(move[2]), math.sin(move[2])
    return x + move[0] - x * cos + y * sin, y + move[1] - x * sin - y * cos, move[2]


def _towards(median: float, sample: float, least: float) -> float:
    return max(median + math.copysign(min(0.1 * median + least, abs(sample - median)), sample - median), 0.0)
