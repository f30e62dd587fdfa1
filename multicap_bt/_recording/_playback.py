"""Devices, jobs and branches that answer a fresh tree as the recorded ones answered."""

from collections import defaultdict, deque
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, Generic

import msgspec
import numpy as np
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from multicap_bt._recording._format import Array
from multicap_bt._recording._life import Moment
from multicap_bt._recording._shape import Shape
from multicap_bt._recording._tape import ASKED, JOB_DONE, JOB_RESULT, RAISED, Calls, device_calls
from multicap_bt._recording._trace import STATUSES
from multicap_bt.hardware import Devices
from multicap_bt.trees._branches._asks import Asks
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._jobs import Job, Value


def read_briefing(data: msgspec.Raw) -> Briefing:
    def array(_kind: Any, packed: Any) -> Any:
        return np.array(msgspec.convert(packed, Array).unpack())

    return msgspec.json.decode(data, type=Briefing, dec_hook=array)


class Playback:
    """A tree that asks more often than the recorded one gets the last answer again, but no mail twice."""

    def __init__(self) -> None:
        self.given: Calls = []  # what the fresh tree told its devices in this tick
        self.recorded: Calls = []  # and what the recorded one told them
        self.asked = Asks()  # by the recorded branches
        self._answers: defaultdict[str, deque[tuple[bool, Any]]] = defaultdict(deque)
        self._last: dict[str, Any] = {JOB_DONE: True}
        self._types = {
            f"{device}.{method}": returns
            for device, methods in device_calls().items()
            for method, returns in methods.items()
        }

    def load(self, calls: Calls) -> None:
        self.given, self.recorded, self.asked = [], [], Asks()
        self._answers.clear()
        for call, value in calls:
            if call == ASKED:
                self.asked = msgspec.convert(value, Asks)
            elif call.endswith(RAISED):
                self._answers[call.removesuffix(RAISED)].append((True, value))
            elif self._types.get(call) is type(None):
                self.recorded.append((call, value))
            else:
                typed = msgspec.convert(value, self._types.get(call, Any), dec_hook=lambda _, array: array)
                self._answers[call].append((False, typed))

    def devices(self, present: list[str]) -> Devices:
        made: dict[str, Any] = {
            device: SimpleNamespace(**{method: self._method(f"{device}.{method}") for method in methods})
            for device, methods in device_calls().items()
            if device in present
        }
        return Devices(**made)

    def submit(self, work: Callable[[], Value], /) -> Job[Value]:
        return _Job(self, work)

    def answer(self, call: str) -> Any:
        if not self._answers[call]:
            return [] if call == "radio.receive" else self._last.get(call)
        has_raised, value = self._answers[call].popleft()
        if has_raised:
            raise _error(*value)
        self._last[call] = value
        return value

    def _method(self, call: str) -> Callable[..., Any]:
        def method(*arguments: Any) -> Any:
            if self._types[call] is type(None):
                self.given.append((call, arguments))
            return self.answer(call)

        return method


class _Job(Generic[Value]):
    def __init__(self, playback: Playback, work: Callable[[], Value]) -> None:
        self._playback, self._work = playback, work

    def done(self) -> bool:
        return bool(self._playback.answer(JOB_DONE))

    def result(self) -> Value:
        self._playback.answer(JOB_RESULT)
        return self._work()


class StandIn(Behaviour):
    """For a user's branch whose code is not at hand: it ends each tick as that branch did."""

    def __init__(self, shape: Shape, number: int, recorded: Moment, _view: object) -> None:
        super().__init__(shape.nodes[number].name)
        self._shape, self._number, self._recorded = shape, number, recorded

    def update(self) -> Status:
        if status := STATUSES.get(self._recorded.status[self._number]):
            return status
        # It never finished its tick, so it raised, and whatever caught that gave the error as feedback.
        said = (
            self._recorded.feedback.get(above) for above in reversed(self._shape.path_to(self._number)[:-1])
        )
        name, _, text = next(filter(None, said), "RuntimeError: not ticked in the recording").partition(": ")
        raise _error(name, text)


def _error(name: str, text: str) -> Exception:
    return type(name, (Exception,), {})(text)
