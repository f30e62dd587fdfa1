"""Every call that a robot makes on its devices and jobs, noted so that a fresh tree can be given the same.

A tick is a MessagePack list of [call, value], where a call is named as in "lidar.read". Its value is
what it returned or, for a call that returns nothing, its arguments.
"""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from functools import cache
from typing import Any, Generic, get_args, get_type_hints

import msgspec
import numpy as np
from msgspec.msgpack import Ext

from multicap_bt.hardware import Devices
from multicap_bt.trees._jobs import Job, Jobs, Value

Calls = list[tuple[str, Any]]

JOB_DONE, JOB_RESULT = "job.done", "job.result"
RAISED = "!"  # after a call's name; the value is then the error's class and text
FLOAT64, FLOAT32, AS_BEFORE, OTHER_ARRAY = 1, 2, 3, 4  # MessagePack extensions


@cache
def device_calls() -> dict[str, dict[str, Any]]:
    """For each device, the return type of each method of its Protocol."""
    hints, table = get_type_hints(Devices), {}
    for field in fields(Devices):
        protocol = (get_args(hints[field.name]) or [hints[field.name]])[0]
        table[field.name] = {
            name: get_type_hints(method)["return"]
            for name, method in inspect.getmembers(protocol, inspect.isfunction)
            if not name.startswith("_")
        }
    return table


class Tape:
    def __init__(self) -> None:
        self.calls: Calls = []  # of the tick under way; the taps hold on to this one list
        self._encode = msgspec.msgpack.Encoder(enc_hook=self._pack).encode
        self._arrays: list[bytes] = []
        self._arrays_before: list[bytes] = []

    def tap(self, devices: Devices) -> Devices:
        present = {name: device for name in device_calls() if (device := getattr(devices, name)) is not None}
        taps: dict[str, Any] = {name: _Tap(name, device, self.calls) for name, device in present.items()}
        return replace(devices, **taps)

    def tap_jobs(self, jobs: Jobs) -> Jobs:
        return _TappedJobs(jobs, self.calls)

    def cut(self) -> msgspec.Raw:
        """End a tick. It is encoded at once, since a driver may fill the same array again."""
        self._arrays_before, self._arrays = self._arrays, []
        tick = msgspec.Raw(self._encode(self.calls))
        self.calls.clear()
        return tick

    def _pack(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise NotImplementedError(f"a device gave a {type(value).__name__}, which cannot be recorded")
        if value.dtype != np.float64 or value.ndim != 1:
            return Ext(OTHER_ARRAY, msgspec.msgpack.encode((value.dtype.str, value.shape, value.tobytes())))
        exact, place = value.tobytes(), len(self._arrays)
        self._arrays.append(exact)
        if place < len(self._arrays_before) and self._arrays_before[place] == exact:
            return Ext(AS_BEFORE, b"")
        short = value.astype(np.float32)
        is_exact = short.astype(np.float64).tobytes() == exact
        return Ext(FLOAT32, short.tobytes()) if is_exact else Ext(FLOAT64, exact)


def read_tape(messages: Iterator[memoryview]) -> Iterator[Calls]:
    """The calls of the robot's start, and then those of each tick."""
    arrays: list[Any] = []
    before: list[Any] = []

    def unpack(code: int, data: memoryview) -> Any:
        if code == OTHER_ARRAY:
            dtype, shape, raw = msgspec.msgpack.decode(data, type=tuple[str, list[int], bytes])
            return np.frombuffer(raw, dtype).reshape(shape)
        if code == AS_BEFORE:
            arrays.append(before[len(arrays)])
        else:
            arrays.append(np.frombuffer(bytes(data), "<f4" if code == FLOAT32 else "<f8").astype(np.float64))
        return arrays[-1]

    decode = msgspec.msgpack.Decoder(Calls, ext_hook=unpack).decode
    for message in messages:
        for tick in msgspec.msgpack.decode(message, type=list[msgspec.Raw]):
            before, arrays = arrays, []
            yield decode(tick)


class _Tap:
    def __init__(self, name: str, device: Any, calls: Calls) -> None:
        self._device = device
        for method, returns in device_calls()[name].items():
            noted = _noted(f"{name}.{method}", getattr(device, method), calls, returns is type(None))
            setattr(self, method, noted)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._device, name)


def _noted(call: str, method: Callable[..., Any], calls: Calls, is_output: bool) -> Callable[..., Any]:
    note = calls.append

    def tapped(*arguments: Any) -> Any:
        if is_output:
            note((call, arguments))
        try:
            value = method(*arguments)
        except Exception as error:
            note(_raised(call, error))
            raise
        if not is_output:
            note((call, value))
        return value

    return tapped


def _raised(call: str, error: Exception) -> tuple[str, Any]:
    return call + RAISED, (type(error).__name__, str(error).encode(errors="replace").decode())


class _TappedJobs:
    def __init__(self, jobs: Jobs, calls: Calls) -> None:
        self._jobs, self._calls = jobs, calls

    def submit(self, work: Callable[[], Value], /) -> Job[Value]:
        return _TappedJob(self._jobs.submit(work), self._calls)


class _TappedJob(Generic[Value]):
    """A result is not kept: replay plans it again, which tests the planner too."""

    def __init__(self, job: Job[Value], calls: Calls) -> None:
        self._job, self._calls = job, calls

    def done(self) -> bool:
        self._calls.append((JOB_DONE, done := self._job.done()))
        return done

    def result(self) -> Value:
        try:
            value = self._job.result()
        except Exception as error:
            self._calls.append(_raised(JOB_RESULT, error))
            raise
        self._calls.append((JOB_RESULT, None))
        return value
