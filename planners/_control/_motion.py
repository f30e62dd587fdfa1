"""What the drive makes of its commands: the motion to expect, what is still to come, and stalls."""

import math

from multicap_bt.planners._body import Body
from multicap_bt.planners._control._chassis import Chassis, Velocity
from multicap_bt.planners._control._curves import LocalPose, advance, compose, relative
from multicap_bt.planners._control._lag import Lag
from multicap_bt.planners._layout import wrap

ORIGIN: LocalPose = (0.0, 0.0, 0.0)
# Two readings differ by this many of their own standard deviations about once in a million times.
APART = 7.5

_STUCK_AFTER = 1.0  # s of pushing
_LIKELY_LAG, _LEARNS_OVER = 0.4, 10.0  # s, until it has driven so many radii
_SETTLED = 2e-3  # m, or rad, still to come
_MOST_BIAS = 0.03  # rad/s; a gyro that reads more at rest is being turned
_GYRO_MISFIT = 0.4  # of each turn; a gyro that fits this much worse than the commands is dead or upside down


class Motion:
    def __init__(self, body: Body, tick: float) -> None:
        self.lag = Lag(tick)
        self.to_come: LocalPose | None = None  # commanded but not yet made, in the robot's frame
        self.still_for = 0.0  # s since the drive, as commanded, came to rest
        self.lag_doubt = _LIKELY_LAG * (
            body.motion != "grid"
        )  # s by which the base may be later than learned
        self.driven = 0.0  # m that its rim has been told to move, in all
        self.travelled = 0.0  # m, by its centre
        self._body, self._model = body, Chassis(body, ORIGIN)
        self._effort = self._pushed_for = self._jitter = self._distance = 0.0
        self._reading: LocalPose | None = None
        self._wheels: LocalPose | None = None  # their odometry, as of the last tick
        self._stood_at = ORIGIN
        self._gyro = self._gyro_misfit = self._bias = 0.0
        self._turns = 0.0, 0.0  # since the last reading: by the gyro, and without it

    @property
    def is_stuck(self) -> bool:
        return self._pushed_for >= _STUCK_AFTER and self._effort > 3 * self._stillness

    @property
    def turn_doubt(self) -> float:
        return abs(self._turns[0] - self._turns[1])

    def drive(
        self,
        command: Velocity,
        seconds: float,
        turn_rate: float | None,
        wheels: tuple[LocalPose, float] | None,
    ) -> tuple[LocalPose, float]:
        """Take the command that has held for so long, the gyro, and the wheel odometry with its age.

        Returns the motion that was made, in the robot's frame, and how far its turn may be off.
        """
        step = self._expected(command, seconds)
        if wheels or self._wheels:
            step = self._by_wheels(step, seconds, wheels)
        distance, turn = math.hypot(step[0], step[1]), step[2]
        self.travelled += distance
        if turn_rate is not None and self.still_for > _STUCK_AFTER and abs(turn_rate) < _MOST_BIAS:
            self._bias += (turn_rate - self._bias) / 50
        gyro = turn if turn_rate is None else (turn_rate - self._bias) * seconds
        change, self._gyro = abs(gyro - self._gyro), gyro
        self._turns = self._turns[0] + gyro, self._turns[1] + turn
        if turn_rate is None or self._gyro_misfit > _GYRO_MISFIT:
            return step, 0.3 * abs(turn) + 0.05 * distance
        if gyro != turn and self._body.motion != "grid":
            step = advance(ORIGIN, math.copysign(distance, step[0]), gyro)
        return step, 2e-4 + 0.02 * abs(gyro) + change / 2

    def _by_wheels(
        self, expected: LocalPose, seconds: float, wheels: tuple[LocalPose, float] | None
    ) -> LocalPose:
        """A reading is brought up to date at the expected speed. One that no base could reach is a reset."""
        before, self._wheels = self._wheels, None
        if wheels:
            share = wheels[1] / seconds
            self._wheels = compose(wheels[0], (expected[0] * share, expected[1] * share, expected[2] * share))
        step = relative(before, self._wheels) if before and self._wheels else expected
        is_possible = math.hypot(step[0], step[1]) <= 3 * self._body.max_speed * seconds
        return step if is_possible and abs(step[2]) <= 3 * self._body.max_turn_rate * seconds else expected

    def _expected(self, command: Velocity, seconds: float) -> LocalPose:
        model = self._model
        model.pose, model.command = ORIGIN, command
        model.step(seconds)
        effort = (abs(model.speed) + self._body.radius * abs(model.turn_rate)) * seconds
        self._effort, self.driven = self._effort + effort, self.driven + effort
        self._pushed_for += seconds if effort else 0.0
        step, is_settled = model.pose, True
        if self._body.motion != "grid":
            distance, turn, further, more = self.lag.drive(model.speed, model.turn_rate, seconds)
            step, is_settled = advance(ORIGIN, distance, turn), max(abs(further), abs(more)) < _SETTLED
            self.to_come = advance(ORIGIN, further, more) if further or more else None
        self.still_for = self.still_for + seconds if is_settled and not effort else 0.0
        return step

    def measure(self, reading: LocalPose, ago: float, jitter: float, has_stepped: bool) -> None:
        """Take a pose that the localiser gave for `ago` seconds ago. A step says nothing of the base."""
        if has_stepped:
            self.lag.measure(0.0, 0.0, ago)
        elif self._reading and self._body.motion != "grid":
            ahead, left, turn = relative(self._reading, reading)
            self._distance += abs(self._model.speed) * self.lag.tick * (abs(ahead) > self._body.radius / 20)
            self.lag.measure(ahead * math.cos(turn / 2) + left * math.sin(turn / 2), turn, ago)
            unlearned = max(1 - self._distance / (_LEARNS_OVER * self._body.radius), 0.0)
            self.lag_doubt = _LIKELY_LAG * unlearned + 0.3 * self.lag.driving
            if abs(turn) > 0.02:
                gyro, otherwise = (abs(turn - each) for each in self._turns)
                self._gyro_misfit += (min((gyro - otherwise) / abs(turn), 1.0) - self._gyro_misfit) / 5
        self._reading, self._jitter, self._turns = reading, jitter, (0.0, 0.0)
        # A car that shunts on the spot drives an arc for what it turns.
        lever = self._body.radius + self._body.min_turn_radius * (self._body.motion == "car")
        turned = lever * abs(wrap(reading[2] - self._stood_at[2]))
        if math.dist(reading[:2], self._stood_at[:2]) + turned > self._stillness:
            self._stood_at = reading
            self.forget_effort()

    def forget_effort(self) -> None:
        self._effort = self._pushed_for = 0.0

    @property
    def _stillness(self) -> float:
        return APART * self._jitter + self._body.radius / 20
