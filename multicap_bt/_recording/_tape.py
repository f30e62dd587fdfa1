"""Every call that a robot makes on its devices and jobs, noted so that a fresh tree can be given the same.

A piece of tape is a MessagePack list of call, value, call, value, where a call is named as in "lidar.read".
Its value is what it returned or, for a call that returns nothing, its arguments.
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
ASKED = "branches.ask"  # what a user's branches asked of the robot
END_OF_TICK = "", None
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
        self.log: list[Any] = []  # call, value, call, value; the taps hold on to this one list
        self._encode = msgspec.msgpack.Encoder(enc_hook=self._pack).encode
        self._arrays: dict[int, Ext] = {}  # by id, while a piece is encoded

    def tap(self, devices: Devices) -> Devices:
        present = {name: device for name in device_calls() if (device := getattr(devices, name)) is not None}
        taps: dict[str, Any] = {name: _Tap(name, device, self.log) for name, device in present.items()}
        return replace(devices, **taps)

    def tap_jobs(self, jobs: Jobs) -> Jobs:
        return _TappedJobs(jobs, self.log)

    def cut(self) -> bytes:
        """The piece since the last cut. Arrays are read only now, so no driver may have refilled them."""
        with np.errstate(over="ignore"):
            piece = self._encode(self.log)
        self.log.clear()
        self._arrays.clear()
        return piece

    def _pack(self, value: Any) -> Any:
        if earlier := self._arrays.get(id(value)):
            return earlier
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise NotImplementedError(f"a device gave a {type(value).__name__}, which cannot be recorded")
        self._arrays[id(value)] = Ext(AS_BEFORE, len(self._arrays).to_bytes(4, "little"))
        if value.dtype != np.float64 or value.ndim != 1:
            return Ext(OTHER_ARRAY, msgspec.msgpack.encode((value.dtype.str, value.shape, value.tobytes())))
        exact, short = value.tobytes(), value.astype(np.float32)
        is_exact = short.astype(np.float64).tobytes() == exact
        return Ext(FLOAT32, short.tobytes()) if is_exact else Ext(FLOAT64, exact)


def join_pieces(pieces: list[bytes]) -> bytes:
    return msgspec.msgpack.encode(list(map(msgspec.Raw, pieces)))


def read_tape(messages: Iterator[memoryview]) -> Iterator[Calls]:
    """The calls of the robot's start, and then those of each tick."""
    arrays: list[Any] = []

    def unpack(code: int, data: memoryview) -> Any:
        if code == AS_BEFORE:
            return arrays[int.from_bytes(data, "little")]
        if code == OTHER_ARRAY:
            dtype, shape, raw = msgspec.msgpack.decode(data, type=tuple[str, list[int], bytes])
            arrays.append(np.frombuffer(raw, dtype).reshape(shape))
        else:
            arrays.append(np.frombuffer(bytes(data), "<f4" if code == FLOAT32 else "<f8").astype(np.float64))
        return arrays[-1]

    decode, calls = msgspec.msgpack.Decoder(list, ext_hook=unpack).decode, Calls()
    for message in messages:
        for piece in msgspec.msgpack.decode(message, type=list[msgspec.Raw]):
            arrays.clear()
            log = decode(piece)
            for call, value in zip(log[::2], log[1::2], strict=True):
                if call == END_OF_TICK[0]:
                    yield calls
                    calls = []
                else:
                    calls.append((str(call), value))


class _Tap:
    def __init__(self, name: str, device: Any, log: list[Any]) -> None:
        self._device = device
        for method, returns in device_calls()[name].items():
            noted = _noted(f"{name}.{method}", getattr(device, method), log, returns is type(None))
            setattr(self, method, noted)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._device, name)


def _noted(call: str, method: Callable[..., Any], log: list[Any], is_output: bool) -> Callable[..., Any]:
    note = log.extend

    def read() -> Any:
        try:
            value = method()
        except Exception as error:
            note(_raised(call, error))
            raise
        note((call, value))
        return value

    def write(*arguments: Any) -> None:
        note((call, arguments))
        try:
            method(*arguments)
        except Exception as error:
            note(_raised(call, error))
            raise

    return write if is_output else read


def _raised(call: str, error: Exception) -> tuple[str, Any]:
    return call + RAISED, (type(error).__name__, str(error).encode(errors="replace").decode())


class _TappedJobs:
    def __init__(self, jobs: Jobs, log: list[Any]) -> None:
        self._jobs, self._log = jobs, log

    def submit(self, work: Callable[[], Value], /) -> Job[Value]:
        return _TappedJob(self._jobs.submit(work), self._log)


class _TappedJob(Generic[Value]):
    """A result is not kept: replay plans it again, which tests the planner too."""

    def __init__(self, job: Job[Value], log: list[Any]) -> None:
        self._job, self._log = job, log

    def done(self) -> bool:
        self._log.extend((JOB_DONE, done := self._job.done()))
        return done

    def result(self) -> Value:
        try:
            value = self._job.result()
        except Exception as error:
            self._log.extend(_raised(JOB_RESULT, error))
            raise
        self._log.extend((JOB_RESULT, None))
        return value
