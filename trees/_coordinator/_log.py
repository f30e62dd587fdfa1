"""What the operator has been told."""

from multicap_bt.planners._arrays import Point
from multicap_bt.trees._incidents import Code, Incident

_MOST_INCIDENTS = 10_000


class IncidentLog:
    def __init__(self) -> None:
        self.incidents: list[Incident] = []
        self.unsaved: set[int] = set()
        self._open: dict[tuple[Code, str | None], int] = {}

    def restore(self, incidents: list[Incident]) -> None:
        self.incidents = incidents
        self._open = {(i.code, i.robot): n for n, i in enumerate(incidents) if i.cleared is None}

    def note(
        self, code: Code, robot: str | None, time: float, detail: str = "", position: Point | None = None
    ) -> None:
        """A single event."""
        self._add(Incident(code, robot, round(time, 2), detail, round(time, 2), position))

    def track(self, code: Code, robot: str | None, holds: bool, time: float, detail: str = "") -> None:
        """A state that lasts: one incident from when it first holds until it no longer does."""
        index = self._open.get((code, robot))
        if holds and index is None and self._add(Incident(code, robot, round(time, 2), detail)):
            self._open[code, robot] = len(self.incidents) - 1
        elif not holds and index is not None:
            self.incidents[index].cleared = round(time, 2)
            self.unsaved.add(self._open.pop((code, robot)))

    def open_codes(self, robot: str) -> list[Code]:
        return [code for code, name in self._open if name == robot]

    def _add(self, incident: Incident) -> bool:
        if len(self.incidents) >= _MOST_INCIDENTS:
            return False
        self.unsaved.add(len(self.incidents))
        self.incidents.append(incident)
        return True
