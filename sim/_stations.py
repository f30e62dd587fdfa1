"""The simulated robots and coordinator as machines that can die and start again."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from multicap_bt.planners._control._chassis import STILL
from multicap_bt.sim._computing import Bug, SimClock, SimJobs, SimJournal, SimStore
from multicap_bt.sim._devices import Bench, SimBattery, robot_devices
from multicap_bt.sim._drift import Drift
from multicap_bt.sim._radio import SimRadio
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._schedule import Schedule
from multicap_bt.sim._tool import SimTool
from multicap_bt.trees import BehaviourFactory
from multicap_bt.trees._coordinator._runner import CoordinatorRunner
from multicap_bt.trees._robot._runner import RobotRunner

if TYPE_CHECKING:
    from multicap_bt.sim._rehearsal import Rehearsal


class Host:
    """Whoever runs a rehearsal. This one only lets it run; others record it or steer it."""

    is_attended = False  # a person may add any fault or command at any moment

    def __init__(
        self,
        robot: Callable[..., RobotRunner] = RobotRunner,
        coordinator: Callable[..., CoordinatorRunner] = CoordinatorRunner,
    ) -> None:
        self.robot, self.coordinator = robot, coordinator

    def begin(self, rehearsal: "Rehearsal") -> None:
        """Called before the first step."""

    def after_step(self, rehearsal: "Rehearsal") -> None:
        """Simulated time stands until it returns."""

    def as_played(self, scenario: Scenario) -> Scenario:
        """With whatever a person added, so that it can be rehearsed again."""
        return scenario


class RobotStation:
    """When its computer stops, its base is told to stop at once."""

    def __init__(
        self,
        scenario: Scenario,
        bench: Bench,
        radio: SimRadio,
        behaviours: Sequence[BehaviourFactory],
        host: Host,
    ) -> None:
        self._scenario, self._briefing = scenario, scenario.briefing
        self._store = SimStore() if scenario.briefing.limits.alone else None
        self._bench = bench
        self._radio = radio
        changes = scenario.changes_to("robot")
        branches = [*changes.behaviours, *behaviours]
        self._host = host
        if host.is_attended or any(fault.kind == "behaviour_error" for fault in scenario.faults):
            branches.insert(0, partial(Bug, schedule=bench.schedule))
        self._changes = replace(changes, behaviours=branches)
        self.battery = SimBattery(bench, scenario.briefing.layout.cell_size)
        self.drift = Drift(bench.chassis, bench.site, Random(f"drift {scenario.seed} {bench.member.name}"))
        self.tool = SimTool(bench.clock, bench.member.body.tool_spin_up)
        self.is_up, self._boots = True, 0
        self._dropped: Counter[str] = Counter()
        self.runner = self._boot()

    @property
    def dropped(self) -> Counter[str]:
        return self._dropped + self.runner.robot.link.post.dropped

    def tick(self) -> None:
        schedule, name = self._bench.schedule, self._bench.member.name
        self.battery.step()
        self.drift.step()
        was_up = self.is_up
        self.is_up = self.battery.level > 0 and not (
            schedule.on("robot_dead", name) or schedule.on("robot_restart", name)
        )
        if not self.is_up:
            self._bench.chassis.command = STILL
            self.tool.switch(False)
            self._radio.receive()
            return
        if not was_up:
            self.runner.shutdown()
            self._dropped, self.runner = self.dropped, self._boot()
        self.runner.tick()

    def _boot(self) -> RobotRunner:
        bench, name = self._bench, self._bench.member.name
        self._boots += 1
        radio = self._radio.wired(self._scenario, bench.clock, self._boots)
        devices = replace(
            robot_devices(bench, radio, self.battery, self.drift), tool=self.tool, store=self._store
        )
        jobs = SimJobs(bench.clock, bench.schedule, name)
        runner = self._host.robot(self._briefing, name, devices, jobs, self._boots, self._changes)
        runner.setup()
        return runner


class CoordinatorStation:
    """Its journal is a file if it is going to need one, and otherwise stays in memory."""

    def __init__(
        self, scenario: Scenario, clock: SimClock, schedule: Schedule, radio: SimRadio, host: Host
    ) -> None:
        self._briefing, self._clock, self._schedule, self._radio = scenario.briefing, clock, schedule, radio
        self._scenario, self._host, self._changes = scenario, host, scenario.changes_to("coordinator")
        restarts = host.is_attended or any(fault.kind == "coordinator_restart" for fault in scenario.faults)
        self._disk = TemporaryDirectory(prefix="multicap-") if restarts else None
        self.is_up, self._boots = True, 0
        self._dropped: Counter[str] = Counter()
        self.runner = self._boot()

    @property
    def dropped(self) -> Counter[str]:
        return self._dropped + self.runner.fleet.post.dropped

    def tick(self) -> None:
        was_up, self.is_up = self.is_up, not self._schedule.all("coordinator_restart")
        if not self.is_up:
            self._radio.receive()
            return
        if not was_up:
            self._shut_down()
            self._dropped, self.runner = self.dropped, self._boot()
        self.runner.tick()

    def close(self) -> None:
        self._shut_down()
        if self._disk:
            self._disk.cleanup()

    def _shut_down(self) -> None:
        self.runner.shutdown()
        self.runner.fleet.saving.journal.close()

    def _boot(self) -> CoordinatorRunner:
        self._boots += 1
        path = Path(self._disk.name, "journal.sqlite") if self._disk else None
        journal = SimJournal(path, self._briefing.mission_id, self._schedule)
        jobs = SimJobs(self._clock, self._schedule, None)
        radio = self._radio.wired(self._scenario, self._clock, self._boots)
        runner = self._host.coordinator(
            self._briefing, radio, self._clock, jobs, journal, self._boots, self._changes
        )
        runner.setup()
        return runner
