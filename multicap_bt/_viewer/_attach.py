"""The live viewer of a station that has a process to itself."""

import time
from concurrent.futures import Future
from itertools import count

from multicap_bt._recording import _probe
from multicap_bt._recording._coordinator import RecordedCoordinator
from multicap_bt._recording._recorder import Recorder
from multicap_bt._viewer._holds import Holds
from multicap_bt._viewer._orders import Desk, Instruct
from multicap_bt._viewer._server import Address, Viewer
from multicap_bt.trees._coordinator._saving import are_commands_saved


def live_viewer(
    recorder: Recorder, coordinator: RecordedCoordinator | None = None, address: Address | None = None
) -> Viewer:
    """It shows every recording in the recorder's folder. With a coordinator, it also takes commands."""
    desk = _CoordinatorDesk(coordinator) if coordinator else None
    return Viewer([recorder.path.parent], address or Address(), desk)


class _CoordinatorDesk(Desk):
    def __init__(self, runner: RecordedCoordinator) -> None:
        super().__init__(runner.fleet.briefing)
        self._fleet = runner.fleet
        self._boot, self._ids = time.time_ns(), count()  # no other operator's, and no earlier viewer's
        self._given: dict[tuple[int, int], Future[str | None]] = {}
        runner.before_tick = self._hand_over

    def _hand_over(self) -> None:
        self.holds = Holds.of(self._fleet)
        for key in [key for key in self._given if key in self._fleet.commands.obeyed]:
            if (refusal := self._fleet.commands.obeyed[key]) or are_commands_saved(self._fleet):
                self._given.pop(key).set_result(refusal)
        while not self.waiting.empty():
            order, answer = self.waiting.get()
            assert isinstance(order, Instruct), "anything else was refused"
            key = self._boot, next(self._ids)
            self._given[key] = answer
            _probe.give_command(self._fleet, key, order.verb, order.robot, order.zone)
