"""A live rehearsal: its pace, its breakpoints, and the faults and commands that a person adds."""

import queue
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import shapely
from msgspec.structs import asdict

from multicap_bt._mission._obstacles import misplacement
from multicap_bt._mission._roster import Roster
from multicap_bt._mission._script_keys import KINDS, MAX_ENTRIES
from multicap_bt._recording._coordinator import RecordedCoordinator
from multicap_bt._recording._format import printable
from multicap_bt._recording._recorder import Recorder
from multicap_bt._recording._rehearsed import RecordingHost
from multicap_bt._recording._robot import RecordedRobot
from multicap_bt._recording._trace import Trace
from multicap_bt._viewer._holds import Holds
from multicap_bt._viewer._orders import Break, Desk, Inject, Instruct, PageOrder, SetPace
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._script import DISCS, RECTANGLES, Fault, ScriptedCommand
from multicap_bt.trees._briefing import COORDINATOR, TICK

_SHOW_EVERY = 0.08  # s of real time between writes for the page
_POLL = 0.05  # s between looks for Ctrl-C while it waits
_MOST_BREAKPOINTS = 100
_NOISE = {"drop": 0.3, "duplicate": 0.05, "delay": 0.5}


class Director(RecordingHost, Desk):
    is_attended = True

    def __init__(
        self, recorder: Recorder, scenario: Scenario, paused: bool, is_interrupted: Callable[[], bool]
    ) -> None:
        RecordingHost.__init__(self, recorder)
        Desk.__init__(self, scenario.briefing)
        self._scenario, self._is_interrupted = scenario, is_interrupted
        self._paused, self._speed, self._steps = paused, 1.0, 0
        self._breakpoints: dict[Break, str] = {}  # with names; replaced whole, as the server reads it
        self._hit: dict[str, Any] | None = None
        self._statuses: dict[str, str] = {}
        self._due = self._shown_at = time.monotonic()

    def describe(self) -> dict[str, Any]:
        return super().describe() | {
            "paused": self._paused,
            "speed": self._speed,
            "breakpoints": [asdict(point) | {"name": name} for point, name in self._breakpoints.items()],
            "hit": self._hit,
            "faults": {kind: {"needs": takes.needed, "takes": takes.keys} for kind, takes in KINDS.items()},
        }

    def as_played(self, scenario: Scenario) -> Scenario:
        return self._scenario

    def refusal(self, order: PageOrder) -> str | None:
        if isinstance(order, Instruct):
            return super().refusal(order)
        if isinstance(order, Inject):
            takes = KINDS[order.kind]
            if (order.position is None) == ("position" in takes.keys):
                return f"{order.kind} {'needs a' if order.position is None else 'takes no'} position."
            return self.robot_refusal(order.kind, order.robot, takes.needed, takes.keys)
        if isinstance(order, Break) and order.station not in (None, COORDINATOR):
            return self.robot_refusal("A breakpoint", order.station, (), ("robot",))
        return None

    def after_step(self, rehearsal: Rehearsal) -> None:
        super().after_step(rehearsal)
        self._note_holds(rehearsal)
        hit, now = self._breakpoint_hit(rehearsal), time.monotonic()
        if hit or self._paused or now - self._shown_at >= _SHOW_EVERY:
            self.recorder.flush()
            self._shown_at = now
        if hit:  # after the flush, so that the page finds the tick that it is told of
            self._hit, self._paused, self._steps = hit, True, 0
        self._due = max(self._due + TICK / self._speed, now - _POLL)
        self._wait(rehearsal)

    def _wait(self, rehearsal: Rehearsal) -> None:
        while not self._is_interrupted():
            is_held = self._paused and not self._steps
            left = _POLL if is_held else 0 if self._paused else self._due - time.monotonic()
            try:
                order, answer = self.waiting.get(left > 0, min(left, _POLL))
            except queue.Empty:
                if left <= 0:
                    self._steps = max(self._steps - 1, 0)
                    return
            else:
                answer.set_result(self._carry_out(rehearsal, order))

    def _carry_out(self, rehearsal: Rehearsal, order: PageOrder) -> str | None:
        if isinstance(order, SetPace):
            self._paused = order.step or (self._paused if order.paused is None else order.paused)
            self._steps = self._steps + order.step if self._paused else 0
            self._speed, self._due = order.speed or self._speed, time.monotonic()
            self._hit = self._hit if self._paused and not order.step else None
            self.recorder.flush()
            return None
        if isinstance(order, Break):
            return self._set_breakpoint(rehearsal, order)
        if max(len(self._scenario.faults), len(self._scenario.commands)) >= MAX_ENTRIES:
            return f"A mission holds at most {MAX_ENTRIES} faults, and as many commands."
        return (
            self._inject(rehearsal, order) if isinstance(order, Inject) else self._command(rehearsal, order)
        )

    def _inject(self, rehearsal: Rehearsal, order: Inject) -> str | None:
        scenario, briefing = self._scenario, self._scenario.briefing
        duration = order.duration if "for" in KINDS[order.kind].keys else None
        if order.kind.endswith("_restart") and duration is None:
            return "A restart needs a duration."
        size = briefing.layout.cell_size
        settings: dict[str, dict[str, Any]] = {
            "radio_noise": _NOISE,
            **{kind: {"position": order.position, "radius": briefing.team[0].body.radius} for kind in DISCS},
            **{kind: {"position": order.position, "size": (size, size)} for kind in RECTANGLES},
        }
        fault = Fault(
            order.kind, rehearsal.clock.now(), duration, order.robot, **settings.get(order.kind, {})
        )
        if problem := misplacement(scenario.world, briefing.team, fault):
            return f"The {order.kind} cannot go there: {problem[1]}"
        rehearsal.schedule.add([fault])
        self._scenario = replace(scenario, faults=(*scenario.faults, fault))
        return None

    def _command(self, rehearsal: Rehearsal, order: Instruct) -> str | None:
        """It refuses what a mission file would, so that the mission as played can be rehearsed again."""
        scenario, world, now = self._scenario, self._scenario.world, rehearsal.clock.now()
        command = ScriptedCommand(now, order.verb, order.robot, tuple(order.zone))
        commands = tuple(sorted([*scenario.commands, command], key=lambda each: each.at))
        if order.zone:
            extent = shapely.box(0, 0, *(side * world.resolution for side in world.free.shape[::-1]))
            if not shapely.Polygon(world.frame.to_local(order.zone)).intersection(extent).area:
                return "The zone is off the map."
        roster = Roster(scenario.briefing.team)
        for each in commands:
            if not roster.follow(each):
                when = "" if each is command else f" when the mission adds it at {each.at:g} s"
                return f"{each.robot} is already at work{when}."
        rehearsal.add_command(command)
        self._scenario = replace(scenario, commands=commands)
        self._note_holds(rehearsal)
        return None

    def _note_holds(self, rehearsal: Rehearsal) -> None:
        """With the commands that are on their way, since none arrives while the rehearsal is paused."""
        holds = Holds.of(rehearsal.fleet)
        for command in [*rehearsal.operator.unanswered, *rehearsal.commands_due]:
            holds.apply(*command)
        self.holds = holds

    def _set_breakpoint(self, rehearsal: Rehearsal, order: Break) -> str | None:
        point = Break(order.station, order.node, order.status)
        others = {other: name for other, name in self._breakpoints.items() if other != point}
        trace = _traces(rehearsal)[order.station or self.team[0]]
        if order.node >= len(trace.behaviours):
            return "That tree has no such node."
        if order.on and len(others) >= _MOST_BREAKPOINTS:
            return f"There are {_MOST_BREAKPOINTS} breakpoints already. Clear one."
        name = printable(trace.behaviours[order.node].name)
        self._breakpoints = others | {point: name} if order.on else others
        return None

    def _breakpoint_hit(self, rehearsal: Rehearsal) -> dict[str, Any] | None:
        """A node breaks as it comes to a status, not for as long as it stays in it."""
        before, self._statuses = self._statuses, {name: t.status for name, t in _traces(rehearsal).items()}
        for point in self._breakpoints:
            place = slice(point.node, point.node + 1)
            for name in [point.station] if point.station else self.team:
                if before.get(name, "")[place] != point.status == self._statuses[name][place]:
                    when = round(rehearsal.clock.now() - TICK, 6)
                    return {"station": name, "node": point.node, "status": point.status, "time": when}
        return None


def _traces(rehearsal: Rehearsal) -> dict[str, Trace]:
    runners = {name: station.runner for name, station in rehearsal.robots.items()}
    return {
        name: runner.trace
        for name, runner in [*runners.items(), (COORDINATOR, rehearsal.coordinator.runner)]
        if isinstance(runner, RecordedRobot | RecordedCoordinator)
    }
