"""How far a simulated localiser is from the truth."""

import math
from random import Random

from multicap_bt.planners._control._chassis import Chassis
from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.sim._site import SiteConditions
from multicap_bt.trees._briefing import TICK

_CORRELATION_TIME = 10.0  # s
_MEMORY = math.exp(-TICK / _CORRELATION_TIME)
_NOVELTY = math.sqrt(1 - _MEMORY**2)  # which keeps the variance steady


class Drift:
    """A Gauss-Markov error, plus one that creeps in a straight line until the localiser corrects it."""

    def __init__(self, chassis: Chassis, site: SiteConditions, chance: Random) -> None:
        self.error: LocalPose = (0.0, 0.0, 0.0)
        self.greatest = 0.0  # m
        self._chassis, self._site, self._chance = chassis, site, chance
        self._wander = [0.0, 0.0, 0.0]
        self._crept, self._towards = 0.0, chance.uniform(0, math.tau)

    def step(self) -> None:
        site, chance = self._site, self._chance
        if not (site.pose_drift or site.yaw_drift or site.pose_creep):
            return
        spreads = site.pose_drift, site.pose_drift, site.yaw_drift
        x, y, yaw = self._wander = [
            _MEMORY * error + chance.gauss(0, _NOVELTY * spread)
            for error, spread in zip(self._wander, spreads, strict=True)
        ]
        self._crept += site.pose_creep * abs(self._chassis.speed) * TICK
        if self._crept > site.pose_correction:
            self._crept, self._towards = 0.0, chance.uniform(0, math.tau)
        self.error = x + self._crept * math.cos(self._towards), y + self._crept * math.sin(self._towards), yaw
        self.greatest = max(self.greatest, math.hypot(*self.error[:2]))
