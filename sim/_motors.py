"""A base whose wheels follow their command late."""

import math
from collections import deque

from multicap_bt.planners._body import Body
from multicap_bt.planners._control._chassis import Chassis
from multicap_bt.planners._control._curves import LocalPose, advance
from multicap_bt.planners._layout import clamp
from multicap_bt.sim._site import SiteConditions
from multicap_bt.trees._briefing import TICK

_FRICTION = 1e-3  # m/s and rad/s; an undriven base stops from this, which a first-order lag alone never does


class LaggingChassis(Chassis):
    """Its rates are weighted means of a prompt base's earlier ones, and so keep the same limits."""

    def __init__(self, body: Body, pose: LocalPose, delay: float, rise: float) -> None:
        super().__init__(body, pose)
        self._prompt = Chassis(body, pose)
        ticks, self._part = divmod(round(delay / TICK, 9), 1)  # a delay need not be whole ticks
        length = int(ticks) + 2
        self._sent = deque([(0.0, 0.0)] * length, maxlen=length)  # speed and turn rate, oldest first
        self._gain = 1 - math.exp(-TICK / rise) if rise else 1.0

    @property
    def is_still(self) -> bool:
        return super().is_still and not any(speed or turn for speed, turn in self._sent)

    def jam(self) -> None:
        super().jam()
        self._prompt.jam()
        self._sent.extend([(0.0, 0.0)] * len(self._sent))

    def _roll(self, seconds: float) -> LocalPose:
        prompt, sent = self._prompt, self._sent
        prompt.command = self.command
        prompt.step(seconds)
        sent.append((prompt.speed, prompt.turn_rate))
        self.speed = self._follow(self.speed, sent[0][0], sent[1][0])
        self.turn_rate = self._follow(self.turn_rate, sent[0][1], sent[1][1])
        if self.body.motion == "car":  # across a change of gear, speeds cancel while turn rates may not
            self.turn_rate = clamp(self.turn_rate, abs(self.speed) / self.body.min_turn_radius)
        return advance(self.pose, self.speed * seconds, self.turn_rate * seconds)

    def _follow(self, rate: float, older: float, newer: float) -> float:
        driven = newer + (older - newer) * self._part
        rate += (driven - rate) * self._gain
        return rate if driven or abs(rate) > _FRICTION else 0.0


def make_chassis(body: Body, pose: LocalPose, site: SiteConditions) -> Chassis:
    """`grid` motion has no motors to lag."""
    if body.motion == "grid" or not site.motor_lag:
        return Chassis(body, pose)
    return LaggingChassis(body, pose, site.motor_delay, site.motor_rise)
