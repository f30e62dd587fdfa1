"""multicap coordinator: the coordinator's tree on the fleet's ROS 2 link."""

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from pathlib import Path

from std_msgs.msg import String

from multicap_bt._field import _reading as reading
from multicap_bt._field import _results as results
from multicap_bt._field._displays import Displays
from multicap_bt._field._health import PERIOD, Diagnostics, Health
from multicap_bt._field._node import Metronome, Node
from multicap_bt._field._planning import PlanningProcess
from multicap_bt._field._results import JOURNAL
from multicap_bt._field._stations import keep_tree, open_journal, open_recorder, resume_coordinator, wired
from multicap_bt._field._watching import watchable_tick
from multicap_bt._mission import Mission
from multicap_bt._recording._plan import Detail
from multicap_bt._recording._recorder import Recorder
from multicap_bt._report._folder import ACCOUNT_FILE
from multicap_bt.hardware._ros._inbox import latched, reliable
from multicap_bt.hardware._ros._radio import RosRadio
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR
from multicap_bt.trees._coordinator._runner import CoordinatorRunner
from multicap_bt.trees._coverage._gauge import FloorGauge
from multicap_bt.trees._editing._blueprint import TreeChanges
from multicap_bt.trees._radio._bulletins import ACCOUNT, STATUS, Account, Status, encode

Attend = Callable[[Recorder, CoordinatorRunner], AbstractContextManager[None]]  # such as the viewer

_LINGER = 15.0  # s of wall time, at most, for which robots are told that the mission has ended
_DELIVERY = 1.0  # s of wall time, at least, for the account and the last receipt to arrive
_PROGRESS_EVERY = 30.0  # s


def run_coordinator(
    mission: Mission,
    folder: Path,
    fresh: bool,
    detail: Detail | None,
    changes: TreeChanges,
    attend: Attend | None,
    key: bytes | None,
    ros_args: Sequence[str],
) -> Account | None:
    """Returns None if a signal came before the mission's end. It can then be resumed."""
    results.refuse_own_input(mission, folder)
    if fresh:
        results.set_aside(mission, folder)
    results.refuse_if_over(folder)
    fleet, team = mission.network.fleet, [member.name for member in mission.scenario.briefing.team]
    keep_tree(folder, "coordinator", changes)
    with ExitStack() as stack:
        jobs = stack.enter_context(closing(PlanningProcess(mission.scenario.briefing)))
        journal = stack.enter_context(closing(open_journal(mission, folder / JOURNAL)))
        node = stack.enter_context(Node(COORDINATOR, fleet, ros_args))
        recorder = open_recorder(stack, mission, COORDINATOR, folder, detail, node.clock.is_simulated)
        node.catch_signals()
        radio = wired(
            mission, COORDINATOR, RosRadio(node.ros, fleet, COORDINATOR, [*team, OPERATOR]), node.clock, key
        )
        node.await_clock()
        runner = resume_coordinator(mission, radio, node.clock, jobs, journal, changes, recorder)
        stack.callback(runner.shutdown)
        runner.tick_tree = watchable_tick(node, runner.root, runner.setup)
        if attend and recorder:
            stack.enter_context(attend(recorder, runner))
        herald, displays = _Herald(node, fleet, runner, folder), Displays(node, mission, runner)
        node.log.info(
            f"Leading the mission {mission.scenario.briefing.mission_id}; its journal is in {folder}."
        )
        for _ in node.ticks(until=lambda: herald.is_done):
            runner.tick()
            herald.tick()
            displays.tick()
        if herald.account:
            try:
                results.export(mission, runner, folder)
            except OSError as error:
                node.log.error(f"{folder}: the map cannot be written ({error.strerror}).")
        return herald.account


class _Herald:
    """Tells the log, /diagnostics and the fleet's topics how the mission stands."""

    def __init__(self, node: Node, fleet: str, runner: CoordinatorRunner, folder: Path) -> None:
        self.account: Account | None = None
        self._node, self._runner, self._folder = node, runner, folder
        self._status = node.ros.create_publisher(String, f"{fleet}/{STATUS}", reliable())
        self._account = node.ros.create_publisher(String, f"{fleet}/{ACCOUNT}", latched())
        self._diagnostics = Diagnostics(node, COORDINATOR)
        self._is_due, self._is_progress_due = Metronome(PERIOD), Metronome(_PROGRESS_EVERY)
        self._cells, self._phase, self._ended_at = (0, 0), "", 0.0
        self._gauge = FloorGauge(runner.fleet.briefing)
        self._floor: tuple[float, float] | None = None
        self._told = max(len(reading.incidents(runner)) - 1, 0)  # after a restart, only that is news

    @property
    def is_done(self) -> bool:
        if self.account is None:
            return False
        enough = _DELIVERY if reading.has_team_left(self._runner) else _LINGER
        return time.monotonic() - self._ended_at > enough

    def tick(self) -> None:
        runner, log, now = self._runner, self._node.log, self._node.clock.now()
        has_just_ended = not self.account and reading.fleet_outcome(runner)
        if is_due := self._is_due(now) or has_just_ended:
            self._cells, self._floor = reading.count_cells(runner), reading.measure_floor(runner, self._gauge)
        if has_just_ended:
            self._conclude()
        status = reading.status(runner, self._node.clock.ros_seconds(), self._cells, self._floor)
        self._status.publish(String(data=encode(status)))
        for incident in reading.incidents(runner)[self._told :]:
            log.warning(incident.text)
            self._told += 1
        if self._is_progress_due(now) or status.phase != self._phase:
            self._phase = status.phase
            covered = f"{self._floor[0]:,.1f} m²" if self._floor else f"{status.covered_cells:,} cells"
            which = f" in pass {status.pass_number}" if status.pass_number > 1 else ""
            log.info(f"The mission is {status.phase}: {covered} covered{which}.")
        if is_due:
            self._diagnostics.publish(self._health(status))

    def _conclude(self) -> None:
        self.account, self._ended_at = reading.account(self._runner), time.monotonic()
        text = encode(self.account)
        self._account.publish(String(data=text))
        try:
            (self._folder / ACCOUNT_FILE).write_text(text + "\n", encoding="utf-8")
        except OSError as error:
            self._node.log.error(f"{self._folder / ACCOUNT_FILE}: cannot be written ({error.strerror}).")

    def _health(self, status: Status) -> list[Health]:
        troubles: dict[str | None, dict[str, str]] = {name: {} for name in (None, *status.robots)}
        for incident, response in reading.open_incidents(self._runner):
            troubles[incident.robot][incident.text] = response
        own = troubles.pop(None)
        floor = dict(zip(("covered_m2", "open_m2"), status.floor_m2 or (), strict=False))
        mission = Health(
            "mission",
            "ERROR"
            if status.phase in ("incomplete", "aborted")
            else "WARN"
            if own or status.is_held
            else "OK",
            "; ".join([f"The mission is {status.phase}", *own]),
            {"covered_cells": status.covered_cells, "open_cells": status.open_cells, **floor, **own},
        )
        return [
            mission,
            *(
                Health(
                    f"robot {name}",
                    "ERROR" if standing == "lost" else "WARN" if troubles[name] else "OK",
                    "; ".join(troubles[name]) or f"{name} is {standing}",
                    {"standing": standing, **troubles[name]},
                )
                for name, standing in status.robots.items()
            ),
        ]
