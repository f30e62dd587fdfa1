"""The rehearsal loop: the real trees, ticked in simulated time against the true world."""

from array import array
from collections.abc import Callable, Sequence

import numpy as np

from multicap_bt.planners._layout import Floats
from multicap_bt.planners._tiling import COVERED
from multicap_bt.sim._devices import SimClock, SimJobs, robot_devices
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._radio import Ether, SimRadio
from multicap_bt.sim._scenario import Progress, Record, Scenario
from multicap_bt.trees import BehaviourFactory
from multicap_bt.trees._briefing import COORDINATOR, TICK
from multicap_bt.trees._coordinator._progress import cells_left
from multicap_bt.trees._coordinator._tree import CoordinatorRunner
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._robot._runner import RobotRunner

_PROGRESS_TICKS = 10


class Rehearsal:
    def __init__(self, scenario: Scenario, behaviours: Sequence[BehaviourFactory] = ()) -> None:
        briefing = scenario.briefing
        self.clock, self.ether = SimClock(), Ether()
        self.arena = Arena(scenario.world, briefing.team)
        jobs = SimJobs(self.clock)
        self.coordinator = CoordinatorRunner(briefing, SimRadio(self.ether, COORDINATOR), self.clock, jobs, 1)
        self.robots = {}
        for name in self.arena.chassis:
            devices = robot_devices(self.arena, name, self.clock, SimRadio(self.ether, name))
            self.robots[name] = RobotRunner(briefing, name, devices, jobs, 1, behaviours)
        self._poses = array("d")
        self._sample()

    @property
    def is_over(self) -> bool:
        """The mission has ended, and every robot has come to rest."""
        ended = self.coordinator.fleet.mission.state in ENDED
        return ended and all(chassis.pose == chassis.previous for chassis in self.arena.chassis.values())

    def step(self) -> None:
        for robot in self.robots.values():
            robot.tick()
        self.coordinator.tick()
        self.clock.ticks += 1
        self.arena.step(self.clock.now())
        self._sample()

    def abort(self) -> None:
        fleet = self.coordinator.fleet
        if fleet.mission.state not in ENDED:
            fleet.mission.abort()
            fleet.reason = "The rehearsal was interrupted."

    def progress(self) -> Progress:
        fleet = self.coordinator.fleet
        symbols = fleet.survey.tiling.symbols
        cells = [cell for node in fleet.open_subareas() for cell in node.cells]
        return Progress(
            self.clock.now(), int(fleet.survey.covered.sum()), int((symbols[cells] != COVERED).sum())
        )

    def poses(self) -> Floats:
        return np.array(self._poses).reshape(-1, len(self.arena.chassis), 3)

    def record(self) -> Record:
        fleet, poses = self.coordinator.fleet, self.poses()
        shape = fleet.briefing.layout.rows, fleet.briefing.layout.cols
        node_of = fleet.graph.node_of
        reached = [node.id for node in fleet.graph.reachable(np.flatnonzero(fleet.survey.covered))]
        return Record(
            outcome=fleet.mission.state,
            reason=fleet.reason,
            times=np.round(np.arange(len(poses)) * TICK, 6),
            poses=poses,
            contacts=tuple(self.arena.contacts),
            subareas=np.where(np.isin(node_of, reached), node_of, -1).reshape(shape),
            claimed=fleet.survey.covered.reshape(shape).copy(),
            left={reason: cells.reshape(shape) for reason, cells in cells_left(fleet).items() if cells.any()},
        )

    def _sample(self) -> None:
        for chassis in self.arena.chassis.values():
            self._poses.extend(chassis.pose)


def rehearse(
    scenario: Scenario,
    *,
    behaviours: Sequence[BehaviourFactory] = (),
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Record:
    rehearsal = Rehearsal(scenario, behaviours)
    while not rehearsal.is_over:
        if should_stop and should_stop():
            rehearsal.abort()
            break
        rehearsal.step()
        if on_progress and rehearsal.clock.ticks % _PROGRESS_TICKS == 0:
            on_progress(rehearsal.progress())
    return rehearsal.record()
