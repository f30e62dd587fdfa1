"""A rehearsal's world and the first robot's devices, with no trees to drive them."""

from dataclasses import replace
from random import Random

import numpy as np

from multicap_bt.sim._computing import SimClock
from multicap_bt.sim._devices import Bench, SimBattery, robot_devices
from multicap_bt.sim._drift import Drift
from multicap_bt.sim._obstacles import Obstacles
from multicap_bt.sim._people import People
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._schedule import Schedule
from multicap_bt.sim._site import SiteConditions
from tests.worlds import floor_scenario

ROOM = np.ones((80, 120), bool)  # 6 × 4 m


def room(free=ROOM, start=(2.0, 2.0), **site):
    return replace(floor_scenario(free, [start]), site=SiteConditions(**site))


class Rig:
    def __init__(self, scenario):
        team = scenario.briefing.team
        self.clock, self.schedule = SimClock(), Schedule(scenario.faults)
        self.arena = Arena(scenario.world, team, scenario.site)
        self.obstacles, self.people = Obstacles(self.arena, self.schedule), People(scenario, self.arena)
        rng = np.random.default_rng(scenario.seed)
        bench = Bench(self.arena, team[0], self.clock, self.schedule, scenario.noise, rng)
        self.chassis, self._drift = bench.chassis, Drift(bench.chassis, scenario.site, Random(scenario.seed))
        self.devices = robot_devices(bench, None, SimBattery(bench, 1.0), self._drift)
        self.track = [self.chassis.pose]
        self._prepare()

    def step(self):
        self.clock.ticks += 1
        self.arena.step(self.clock.now())
        self.track.append(self.chassis.pose)
        self._drift.step()
        self.people.step()
        self._prepare()

    def _prepare(self):
        self.schedule.advance(self.clock.now())
        self.obstacles.step(self.clock.now())
