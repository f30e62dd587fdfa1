"""Which robots a list of commands leaves off their work."""

from collections.abc import Sequence

from multicap_bt.sim._script import ScriptedCommand
from multicap_bt.trees._briefing import Member


class Roster:
    def __init__(self, team: Sequence[Member]) -> None:
        self._names = {member.name for member in team}
        self._idle = {member.name for member in team if member.standby}

    def follow(self, command: ScriptedCommand) -> bool:
        """False for one that adds a robot which has not been taken off its work."""
        if command.verb in ("retire", "dock"):
            self._idle |= {command.robot} if command.robot else self._names
        elif command.verb == "add":
            if command.robot not in self._idle:
                return False
            self._idle.remove(command.robot)
        return True
