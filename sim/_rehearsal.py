"""The rehearsal loop: the real trees, ticked in simulated time against the true world."""

from array import array
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property

import numpy as np

from multicap_bt.planners._arrays import Floats, Point
from multicap_bt.sim._computing import SimClock
from multicap_bt.sim._devices import make_benches
from multicap_bt.sim._judging._coverable import resample
from multicap_bt.sim._judging._reach import first_reach
from multicap_bt.sim._obstacles import Obstacles
from multicap_bt.sim._outcome import make_record
from multicap_bt.sim._people import People
from multicap_bt.sim._radio import Ether, Reception, SimRadio
from multicap_bt.sim._scenario import Progress, Record, Scenario
from multicap_bt.sim._schedule import Schedule
from multicap_bt.sim._script import ScriptedCommand
from multicap_bt.sim._simulator import Simulator, SimulatorError
from multicap_bt.sim._stations import CoordinatorStation, Host, RobotStation
from multicap_bt.trees import BehaviourFactory
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR, TICK, Verb
from multicap_bt.trees._coordinator._commands import awaits_release
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coverage._gauge import FloorGauge
from multicap_bt.trees._coverage._homing import awaits_work
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._radio._operator import Operator

_PROGRESS_TICKS = 10
_HELD_TICKS = 200  # with nothing more to happen, after which a held fleet is given up on


class Rehearsal:
    def __init__(
        self,
        scenario: Scenario,
        behaviours: Sequence[BehaviourFactory] = (),
        host: Host | None = None,
        simulator: Simulator | None = None,
    ) -> None:
        briefing = scenario.briefing
        self._simulator = simulator = simulator or Simulator()
        self._host = host = host or Host()
        self._scenario = scenario
        self.clock, self.schedule = SimClock(), Schedule(scenario.faults)
        self.arena = simulator.arena(scenario)
        reception = None if scenario.site.is_ideal else Reception(self.arena, scenario.seed)
        self.ether = Ether(self.clock, self.schedule, scenario.seed, reception)
        self.obstacles, self._people = Obstacles(self.arena, self.schedule), People(scenario, self.arena)
        self.coordinator = CoordinatorStation(
            scenario, self.clock, self.schedule, SimRadio(self.ether, COORDINATOR), host
        )
        self.operator = Operator(
            briefing.mission_id, SimRadio(self.ether, OPERATOR).wired(scenario, self.clock, 1), self.clock, 1
        )
        self.robots = {
            bench.member.name: RobotStation(
                scenario,
                replace(bench, lidar=simulator.lidar),
                SimRadio(self.ether, bench.member.name),
                behaviours,
                host,
            )
            for bench in make_benches(scenario, self.arena, self.clock, self.schedule)
        }
        self._commands = sorted(scenario.commands, key=lambda command: command.at)[::-1]
        self._held_for = 0
        self._poses = array("d")
        self._sample()
        host.begin(self)

    @property
    def fleet(self) -> FleetState:
        return self.coordinator.runner.fleet

    @property
    def is_over(self) -> bool:
        """The mission has ended, and every robot has come to rest."""
        ended = self.fleet.mission.state in ENDED
        return ended and all(chassis.is_still for chassis in self.arena.chassis.values())

    @property
    def commands_due(self) -> list[tuple[Verb, str | None, list[Point]]]:
        """Those that the next step gives."""
        return [(c.verb, c.robot, list(c.zone)) for c in self._commands[::-1] if c.at <= self.clock.now()]

    def step(self) -> None:
        now = self.clock.now()
        self.schedule.advance(now)
        self.obstacles.step(now)
        self._people.step()
        while self._commands and self._commands[-1].at <= now:
            command = self._commands.pop()
            self.operator.command(command.verb, command.robot, command.zone)
        self.operator.tick()
        for robot in self.robots.values():
            robot.tick()
        self.coordinator.tick()
        self.clock.ticks += 1
        self.arena.step(self.clock.now(), [fault.robot for fault in self.schedule.all("drive_stuck")])
        self._sample()
        if self.clock.ticks % _PROGRESS_TICKS == 0 and not self._host.is_attended:
            self._end_if_held_for_good()
        self._host.after_step(self)

    def add_command(self, command: ScriptedCommand) -> None:
        """It follows any others that are due at the same time."""
        self._commands = sorted([*self._commands[::-1], command], key=lambda command: command.at)[::-1]

    def abort(self, reason: str = "The rehearsal was interrupted.") -> None:
        if self.fleet.mission.state not in ENDED:
            self.fleet.mission.abort()
            self.fleet.reason = reason

    def close(self) -> None:
        self.coordinator.close()
        for robot in self.robots.values():
            robot.runner.shutdown()

    def progress(self) -> Progress:
        fleet = self.fleet
        cells = int(fleet.survey.covered.sum()), fleet.count_open()
        return Progress(self.clock.now(), *cells, self.floor(), fleet.passes.number)

    def floor(self) -> tuple[float, float] | None:
        """Of what the true map puts within reach, the m² that are reported swept and those that are not."""
        if self.fleet.coverage.marks is None:
            return None
        return self._gauge.swept(self.fleet) or 0.0, self._gauge.unswept(self.fleet)

    @cached_property
    def _gauge(self) -> FloorGauge:
        world, briefing = self._scenario.world, self._scenario.briefing
        layout, starts = briefing.layout, np.array([member.start[:2] for member in briefing.team])
        coverable, fine = first_reach(self._scenario, starts).coverable, (layout.frame, layout.resolution)
        return FloorGauge(
            briefing, resample(coverable, (world.frame, world.resolution), layout.fine_shape, fine, False)
        )

    def poses(self, first: int = 0, end: int | None = None) -> Floats:
        """The true poses at the start of each tick in a range, by default all."""
        return np.frombuffer(self._poses).reshape(-1, len(self.arena.chassis), 3)[first:end].copy()

    def record(self) -> Record:
        record = make_record(
            self.poses(), self.coordinator, self.robots, self.arena, self.obstacles, self.schedule
        )
        obstacles = record.obstacles + self._people.penned()
        return replace(record, obstacles=obstacles, simulator=self._simulator.name)

    def _end_if_held_for_good(self) -> None:
        """In the field a person can always release a stop. In a rehearsal only the script can."""
        fleet = self.fleet
        held = fleet.mission.state in ("paused", "stopped") or (
            fleet.mission.state == "running" and (awaits_release(fleet) or awaits_work(fleet))
        )
        unchanging = not self._commands and not self.schedule.has_more
        down = not self.coordinator.is_up and fleet.mission.state not in ENDED
        self._held_for = self._held_for + _PROGRESS_TICKS if (held or down) and unchanging else 0
        patience = fleet.limits.stall / TICK if fleet.branches.are_present else 0  # which may release it
        if self._held_for >= max(_HELD_TICKS, patience):
            fleet.reason = "The fleet is held, and nothing in the mission's faults or commands releases it."
            fleet.mission.give_up()

    def _sample(self) -> None:
        for chassis in self.arena.chassis.values():
            self._poses.extend(chassis.pose)
        for robot in self.robots.values():
            robot.tool.sample()


def rehearse(
    scenario: Scenario,
    *,
    behaviours: Sequence[BehaviourFactory] = (),
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    host: Host | None = None,
    simulator: Simulator | None = None,
) -> Record:
    with (
        closing(simulator or Simulator()) as simulator,
        closing(Rehearsal(scenario, behaviours, host, simulator)) as rehearsal,
    ):
        while not rehearsal.is_over:
            if should_stop and should_stop():
                rehearsal.abort()
                break
            try:
                rehearsal.step()
            except SimulatorError as error:
                rehearsal.abort(str(error))
                break
            if on_progress and rehearsal.clock.ticks % _PROGRESS_TICKS == 0:
                on_progress(rehearsal.progress())
        return rehearsal.record()
