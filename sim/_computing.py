"""The simulated computers: their clock, their planning jobs, their disks, and their bugs."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from multicap_bt.sim._schedule import Schedule
from multicap_bt.trees import RobotView
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._coordinator._journal import Entries, Journal, JournalError
from multicap_bt.trees._jobs import Value

PLANNING_TICKS = 1  # what every planning job takes
_TICKS_A_SECOND = round(1 / TICK)


class SimClock:
    def __init__(self) -> None:
        self.ticks = 0

    def now(self) -> float:
        return self.ticks / _TICKS_A_SECOND  # multiplying by TICK would give 0.30000000000000004


@dataclass(frozen=True)
class _SimJob(Generic[Value]):
    jobs: "SimJobs"
    due: int
    work: Callable[[], Value]

    def done(self) -> bool:
        return self.jobs.clock.ticks >= self.due

    def result(self) -> Value:
        if any(fault.robot == self.jobs.robot for fault in self.jobs.schedule.all("planner_error")):
            raise RuntimeError("a rehearsed planner error")
        return self.work()


@dataclass(frozen=True)
class SimJobs:
    """Jobs take a fixed simulated time, so that a rehearsal does not depend on the machine."""

    clock: SimClock
    schedule: Schedule
    robot: str | None  # None for the coordinator

    def submit(self, work: Callable[[], Value], /) -> _SimJob[Value]:
        return _SimJob(self, self.clock.ticks + PLANNING_TICKS, work)


class SimJournal(Journal):
    """A real journal on a disk that can fill up."""

    def __init__(self, path: Path | None, mission_id: str, schedule: Schedule) -> None:
        super().__init__(path, mission_id)
        self._schedule = schedule

    def save(self, entries: Entries) -> None:
        if self._schedule.all("disk_full"):
            raise JournalError("database or disk is full")
        if self._path:  # with none, no coordinator will ever read it
            super().save(entries)

    def _start_flush(self) -> None:
        """This disk takes no time, so that a rehearsal does not depend on the machine's."""


class SimStore:
    def __init__(self) -> None:
        self._records: list[bytes] = []

    def read(self) -> list[bytes]:
        return self._records.copy()

    def append(self, record: bytes) -> None:
        self._records.append(record)

    def clear(self) -> None:
        self._records = []


class Bug(Behaviour):
    """Stands in for a user's behaviour that raises."""

    def __init__(self, robot: RobotView, schedule: Schedule) -> None:
        super().__init__("Rehearsed bug")
        self._robot, self._schedule = robot, schedule

    def update(self) -> Status:
        if self._schedule.on("behaviour_error", self._robot.name):
            raise RuntimeError("a rehearsed behaviour error")
        return Status.FAILURE
