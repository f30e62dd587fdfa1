"""multicap world: the simulator as plain robot topics and /clock."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from builtin_interfaces.msg import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from multicap_bt._field._crew import Crew
from multicap_bt._field._node import Node
from multicap_bt._field._pace import Pace
from multicap_bt._field._stations import new_boot, wired
from multicap_bt._mission import Mission
from multicap_bt.hardware._ros._inbox import latched, reliable
from multicap_bt.hardware._ros._radio import RosRadio
from multicap_bt.sim._ros._body import SimBody
from multicap_bt.sim._ros._truth import Truth
from multicap_bt.sim._scenario import Progress, Record
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR, TICK
from multicap_bt.trees._radio._bulletins import ACCOUNT, STATUS, Account, Status, decode
from multicap_bt.trees._radio._operator import Operator

_PROGRESS_TICKS = 10
_HELD_TICKS = 200  # with nothing more in the script, after which a fleet that it holds is given up on
_FAREWELL_TICKS = 50  # at most, after the end, for the nodes to see that it has come


class WorldNode:
    """The mission's time starts when the coordinator starts the mission, with or without the whole team."""

    def __init__(
        self,
        node: Node,
        mission: Mission,
        speed: float,
        wall_clock: bool,
        crew: Crew | None,
        key: bytes | None,
    ) -> None:
        briefing, fleet = mission.scenario.briefing, mission.network.fleet
        self._node, self._mission_id, self._speed, self._crew = node, briefing.mission_id, speed, crew
        self._truth, self._pace = (
            Truth(mission.scenario, mission.network.written),
            Pace(node, lockstep=not wall_clock),
        )
        self._bodies = [
            SimBody(
                node.ros,
                bench,
                mission.network.wiring(bench.member.name),
                briefing.layout.cell_size,
                partial(self._pace.hear, bench.member.name),
            )
            for bench in self._truth.benches
        ]
        self._clock_out = None if wall_clock else node.ros.create_publisher(Clock, "/clock", reliable())
        node.ros.create_subscription(String, f"{fleet}/{STATUS}", self._take_status, reliable())
        node.ros.create_subscription(String, f"{fleet}/{ACCOUNT}", self._take_account, latched())
        radio = wired(
            mission, OPERATOR, RosRadio(node.ros, fleet, OPERATOR, [COORDINATOR]), self._truth.clock, key
        )
        self._operator = Operator(briefing.mission_id, radio, self._truth.clock, new_boot())
        self._commands = sorted(mission.scenario.commands, key=lambda command: command.at)[::-1]
        self._has_script = bool(mission.scenario.commands or mission.scenario.faults)
        self._status: Status | None = None
        self._account: Account | None = None
        self._ended_at, self._ticks, self._held_for, self._tick_seen = 0.0, 0, 0, 0
        self._absent: list[str] = []

    def run(self, should_stop: Callable[[], bool], on_progress: Callable[[Progress], None]) -> Record:
        truth, reason = self._truth, ""
        while not (self._account and truth.is_still) and not reason:
            self._tick()
            if (status := self._status) and self._ticks % _PROGRESS_TICKS == 0:
                cells = status.covered_cells, status.open_cells
                on_progress(Progress(truth.time, *cells, status.floor_m2, status.pass_number))
            if should_stop():
                reason = "The rehearsal was interrupted."
            elif self._crew and not self._account:
                reason = self._crew.failure()
        record = truth.record(self._account, self._ended_at, self._absent, reason)
        for _ in range(_FAREWELL_TICKS if self._account else 0):
            if self._ticks - self._tick_seen > 3 or should_stop():
                break
            self._tick()
        return record

    @property
    def began_at(self) -> float:
        """The start of the mission's time, as the coordinator counts. It is known only at the end."""
        return self._account.duration_s - self._ended_at if self._account else 0.0

    def _tick(self) -> None:
        truth, pace, bodies = self._truth, self._pace, self._bodies
        team = {COORDINATOR, *(body.name for body in bodies)}
        if not truth.has_begun and self._status and self._status.phase != "ready":
            truth.begin()
        truth.prepare()
        self._ticks += 1
        pace.begin_tick()
        seconds, tenths = divmod(self._ticks, round(1 / TICK))
        stamp = (
            Time(sec=seconds, nanosec=round(tenths * TICK * 1e9))
            if self._clock_out
            else self._node.clock.stamp()
        )
        for body in bodies:
            body.sense(stamp)
        down = self._power(bodies)
        if self._clock_out:  # after the readings, so that they are there when it sets off a tick
            self._clock_out.publish(Clock(clock=stamp))
        if truth.has_begun:
            self._follow_script()
        is_waiting = self._account is not None or self._is_assembling(team, down)
        pace.finish_tick(
            min(self._speed, 1.0) if is_waiting else self._speed, team if self._account else down
        )
        for body in bodies:
            body.act()
        truth.step()

    def _is_assembling(self, team: set[str], down: set[str]) -> bool:
        """Processes start, and DDS joins them, in real time. The mission must not race ahead meanwhile."""
        live, status = self._pace.live, self._status
        if not status or not live >= (team if self._crew else {COORDINATOR}) - down:
            return True
        return COORDINATOR not in down and (
            status.phase == "ready" or not live - down <= {COORDINATOR, *status.in_touch}
        )

    def _power(self, bodies: Sequence[SimBody]) -> set[str]:
        """Kill and restart the nodes that are ours to. Returns the stations that are meant to be down."""
        down = {body.name for body in bodies if not body.is_powered}
        if self._truth.schedule.all("coordinator_restart"):
            down.add(COORDINATOR)
        if self._crew and not self._account:
            self._crew.run_all_but(down)
            self._pace.live -= down
        return down

    def _follow_script(self) -> None:
        while self._commands and self._commands[-1].at <= self._truth.time:
            command = self._commands.pop()
            self._operator.command(command.verb, command.robot, command.zone)
        is_over = self._has_script and not self._commands and not self._truth.schedule.has_more
        self._held_for = self._held_for + 1 if is_over and self._status and self._status.is_held else 0
        if self._crew and self._held_for == _HELD_TICKS:
            self._node.log.warning("The fleet is held, and nothing in the mission's script releases it.")
            self._operator.command("abort")
        self._operator.tick()

    def _take_status(self, message: Any) -> None:
        if (status := decode(Status, message)) and status.mission == self._mission_id:
            self._status, self._tick_seen = status, self._ticks
            self._pace.hear(COORDINATOR)

    def _take_account(self, message: Any) -> None:
        account = decode(Account, message)
        if account and account.mission == self._mission_id and not self._account:
            self._account, self._ended_at = account, self._truth.time
            silent = [
                name
                for name, s in (self._status.robots if self._status else {}).items()
                if s in ("silent", "lost")
            ]
            self._absent = [body.name for body in self._bodies if not body.is_powered or body.name in silent]
