"""Which commands would change anything, so that the page offers no other."""

from dataclasses import dataclass

from multicap_bt.planners._arrays import Point
from multicap_bt.trees._briefing import Verb
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._lifecycles import ENDED


@dataclass
class Holds:
    """A copy of what the operator's commands have set, to which those still on their way can be added."""

    is_over: bool
    paused: bool
    stopped: set[str | None]  # None is the fleet
    retired: set[str | None]
    zones: list[list[Point]]
    docked: set[str | None]
    team: set[str | None]

    @classmethod
    def of(cls, fleet: FleetState) -> "Holds":
        commands, peers = fleet.commands, fleet.peers.items()
        return cls(
            fleet.mission.state in ENDED,
            commands.paused,
            {*(name for name, peer in peers if peer.stopped), *[None] * commands.stopped},
            {name for name, peer in peers if peer.is_retired},
            [zone.corners for zone in list(commands.zones)],
            {name for name, peer in peers if peer.is_docked},
            set(fleet.peers),
        )

    def apply(self, verb: Verb, robot: str | None, zone: list[Point]) -> None:
        self.is_over |= verb == "abort"
        if verb == "dock":
            self.docked |= ({robot} if robot else self.team) - self.retired
        elif verb in ("add", "retire") or (verb == "resume" and not self.paused):
            self.docked -= {robot} if robot else self.team
        self.paused = verb == "pause" or (self.paused and verb != "resume")
        for names, adding, lifting in ((self.stopped, "stop", "release"), (self.retired, "retire", "add")):
            if verb == adding:
                names.add(robot)
            elif verb == lifting:
                names.discard(robot)
        if verb in ("keep_out", "reopen"):
            self.zones = [other for other in self.zones if other != zone] + [zone] * (verb == "keep_out")

    def why_idle(self, verb: Verb, robot: str | None) -> str | None:
        """None if the command would act."""
        who, is_stopped = robot or "The fleet", robot in self.stopped
        if self.is_over:
            return "The mission has ended."
        if verb == "resume" and None in self.stopped:
            return "The fleet is stopped. Release it first."
        if verb == "release" and not is_stopped and self.stopped:
            return f"{who} has no stop of its own. Release {'the fleet' if robot else 'each robot'} instead."
        if verb == "dock" and robot in self.retired:
            return f"{who} is retired. Add it first."
        off_work = self.retired | self.docked
        idle = {
            "pause": (self.paused, "The fleet is already paused."),
            "resume": (not (self.paused or self.docked), "The fleet is not paused."),
            "stop": (is_stopped, f"{who} is already stopped."),
            "release": (not is_stopped, f"{who} is not stopped."),
            "retire": (robot in self.retired, f"{who} is already retired."),
            "dock": (off_work >= ({robot} if robot else self.team), f"{who} is already sent to dock."),
            "add": (robot not in off_work, f"{who} is already at work."),
        }
        holds, reason = idle.get(verb, (False, ""))
        return reason if holds else None
