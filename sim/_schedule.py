"""Which faults are in force at the moment."""

from collections.abc import Sequence

from multicap_bt.sim._script import Fault, Kind


class Schedule:
    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults: list[Fault] = []
        self._changes: list[float] = []
        self._active: dict[Kind, list[Fault]] = {}
        self.add(faults)

    def add(self, faults: Sequence[Fault]) -> None:
        """None may begin before the next `advance`."""
        self.faults += faults
        ends = (fault.at + fault.duration for fault in faults if fault.duration is not None)
        self._changes = sorted({*self._changes, *(fault.at for fault in faults), *ends}, reverse=True)

    @property
    def has_more(self) -> bool:
        """Whether any fault is still to begin or to end."""
        return bool(self._changes)

    def advance(self, time: float) -> None:
        """A fault that begins and ends between two ticks is in force for one."""
        begun = set()
        while self._changes and self._changes[-1] <= time:
            begun.add(self._changes.pop())
        if begun or self._active:
            self._active = {}
            for fault in self.faults:
                if fault.is_active(time) or fault.at in begun:
                    self._active.setdefault(fault.kind, []).append(fault)

    @property
    def is_calm(self) -> bool:
        return not self._active

    def all(self, kind: Kind) -> Sequence[Fault]:
        return self._active.get(kind, ())

    def on(self, kind: Kind, robot: str) -> Fault | None:
        """The latest fault of this kind on this robot, or on everyone."""
        faults = self._active.get(kind)
        return next((f for f in reversed(faults) if f.robot in (robot, None)), None) if faults else None
