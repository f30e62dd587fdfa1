"""How late a base answers its commands, learned on the move, for driving and for turning apart.

The tree steers by the pose that the robot will have once the commands already sent have taken effect
(a Smith predictor). Otherwise it would overshoot and hunt.
"""

from itertools import product

import numpy as np

from multicap_bt.planners._arrays import Floats, kernel

# Each model is a delay and then a first-order lag, in seconds. The first is a prompt base.
_MODELS = np.array(sorted(product(np.arange(9) * 0.05, (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4)), key=sum))
_HISTORY = 6  # ticks of commands
_DOUBT = 0.3  # for each second; a longer lag must fit clearly better, or noise would choose it
_MEMORY = 0.995  # of the errors, from one reading on the move to the next
_BLEND = 0.15  # of the way to the best model in a tick, so that the pose does not jump
_RATE, _TRAVEL, _ERROR, _TRUST = range(4)


class Lag:
    def __init__(self, tick: float) -> None:
        self.tick = tick
        self._commands = np.zeros((2, _HISTORY))  # newest first
        self._state = np.zeros((2, len(_MODELS), 4))  # [driving or turning, model, quantity]
        self._state[:, 0, _TRUST] = 1

    @property
    def seconds(self) -> Floats:
        return self._state[..., _TRUST] @ _MODELS.sum(axis=1)

    @property
    def driving(self) -> float:
        return 0.0 if self._state.item(0, 0, _TRUST) == 1 else float(self.seconds[0])

    def drive(self, speed: float, turn_rate: float, seconds: float) -> tuple[float, float, float, float]:
        """Take what a prompt base would do. Returns the distance and turn made, and those to come."""
        return _drive(self._state, self._commands, _MODELS, speed, turn_rate, seconds, self.tick)

    def measure(self, distance: float, turn: float, ago: float) -> None:
        """Take the motion from the last measurement until `ago` seconds ago."""
        _measure(self._state, distance, turn, ago)


@kernel(error_model="numpy")
def _drive(
    state: Floats,
    commands: Floats,
    models: Floats,
    speed: float,
    turn_rate: float,
    seconds: float,
    tick: float,
) -> tuple[float, float, float, float]:
    out = np.zeros((2, 2))
    for axis in range(2):
        sent, best, least = commands[axis], 0, np.inf
        for ago in range(_HISTORY - 1, 0, -1):
            sent[ago] = sent[ago - 1]
        sent[0] = turn_rate if axis else speed
        for model in range(len(models)):
            own, rise, ticks = state[axis, model], models[model, 1], models[model, 0] / tick
            whole, before, waiting = int(ticks), own[_RATE], 0.0
            arriving = sent[whole] + (sent[whole + 1] - sent[whole]) * (ticks - whole)
            own[_RATE] = arriving + (before - arriving) * np.exp(-seconds / rise) if rise else arriving
            made = arriving * seconds - (own[_RATE] - before) * rise
            own[_TRAVEL] += made
            for ago in range(whole + 1):
                waiting += sent[ago] * tick * min(ticks - ago, 1.0)
            out[0, axis] += own[_TRUST] * made
            out[1, axis] += own[_TRUST] * (waiting + own[_RATE] * rise)
            error = own[_ERROR] * (1 + _DOUBT * (models[model, 0] + rise))
            best, least = (model, error) if error < least else (best, least)
        for model in range(len(models)):
            trust = state[axis, model, _TRUST]
            trust += _BLEND * ((model == best) - trust)
            state[axis, model, _TRUST] = trust if trust > 1e-9 else 0.0
    return out[0, 0], out[0, 1], out[1, 0], out[1, 1]


@kernel()
def _measure(state: Floats, distance: float, turn: float, ago: float) -> None:
    for axis in range(2):
        own, made, least, most = state[axis], turn if axis else distance, np.inf, 0.0
        for model in range(len(own)):
            own[model, _TRAVEL] -= own[model, _RATE] * ago
            least, most = min(least, abs(own[model, _TRAVEL])), max(most, abs(own[model, _TRAVEL]))
        counts = most > 1e-3 and least / 4 < abs(made) <= 4 * most  # not at rest, stuck or carried
        for model in range(len(own)):
            if counts:
                own[model, _ERROR] = own[model, _ERROR] * _MEMORY + (own[model, _TRAVEL] - made) ** 2
            own[model, _TRAVEL] = own[model, _RATE] * ago
