"""Giving a fresh tree one robot's recorded inputs, until it decides differently."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from typing import Any

import msgspec

from multicap_bt._errors import InputError
from multicap_bt._recording import _cdr
from multicap_bt._recording._file import Damage, McapFile
from multicap_bt._recording._format import Boot, Tick, printable
from multicap_bt._recording._life import Life, Moment, read_ticks
from multicap_bt._recording._playback import Playback, StandIn, read_briefing
from multicap_bt._recording._recording import Recording
from multicap_bt._recording._shape import Shape
from multicap_bt._recording._tape import Calls, read_tape
from multicap_bt._recording._trace import Trace
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._editing._blueprint import BadTree, Blueprint, Maker, TreeChanges
from multicap_bt.trees._nodes import describe
from multicap_bt.trees._robot._runner import RobotRunner

_WORDS = {"S": "succeeded", "F": "failed", "R": "was running", "-": "was not ticked"}
_TOLERANCE = 1e-9  # another machine's sine may differ in the last bit


@dataclass(frozen=True)
class Replay:
    """How a fresh tree fared on one robot's recorded inputs."""

    robot: str
    ticks: int  # that it decided as recorded
    until_s: float  # mission time of the first tick that differs, or else of the last one replayed
    difference: str | None  # in plain words; None if every decision was the same


def replay_robot(recording: Recording, robot: str, changes: TreeChanges | None = None) -> Replay:
    """With no `changes`, each of the user's branches repeats what it did."""
    robot = recording.station(robot)
    ticks, time, place = 0, 0.0, recording.files[0].path
    try:
        briefing = read_briefing(recording.mission.briefing)
        for life in recording.lives(robot) if robot in recording.robots else ():
            for time, difference in _replay_life(life, briefing, changes):
                if difference:
                    return Replay(robot, ticks, round(time, 3), printable(difference, 1000))
                ticks += 1
    except BadTree as error:
        raise InputError(f"{place}: in the recorded tree, {printable(error)}") from None
    except (ValueError, IndexError, TypeError, msgspec.DecodeError) as error:
        raise InputError(
            f"{place}: its inputs do not fit this software ({printable(error, 200)}). "
            f"Replay it with multicap-bt {printable(recording.mission.software)}, which wrote it."
        ) from error
    if not ticks:
        raise InputError(
            f"{place}: no inputs of {printable(robot)} are recorded here. "
            "Give a robot's own recording, or rehearse again with --record full."
        )
    return Replay(robot, ticks, round(time, 3), None)


def _replay_life(
    life: Life, briefing: Briefing, changes: TreeChanges | None
) -> Iterator[tuple[float, str | None]]:
    ticks: deque[Tick] = deque()
    tape, playback, recorded = read_tape(_inputs(life, ticks)), Playback(), Moment()
    if life.boot.relayed or (start := next(tape, None)) is None:
        return
    playback.load(start)
    if changes is None:
        own = _stand_ins(life, recorded)
    else:
        own = replace(changes, blueprint=changes.blueprint or life.boot.blueprint)
    devices = playback.devices(life.boot.devices)
    runner = RobotRunner(briefing, life.station, devices, playback, life.boot.boot, own)
    runner.setup()
    with ExitStack() as stack:
        stack.callback(runner.shutdown)
        trace = Trace(runner.root)
        compare = _Comparison(life.shape, Shape(trace.nodes()))
        for calls in tape:
            recorded.apply(ticks.popleft())
            playback.load(calls)
            raised, runner.robot.asks = None, runner.robot.asks if changes else playback.asked
            try:
                runner.tick()
            except Exception as error:  # the recorded robot may have ended in the same way
                raised = describe(error)
            difference = compare.trees(recorded.status, trace.read_status()) or _outputs(
                playback.recorded, playback.given
            )
            yield (
                recorded.clock + life.offset,
                difference and (f"It now raises {raised}" if raised else difference),
            )


def _stand_ins(life: Life, recorded: Moment) -> TreeChanges:
    shape, makers = life.shape, dict[str, Maker]()
    left = {n: partial(StandIn, shape, n, recorded) for n, node in enumerate(shape.nodes) if node.added}

    def replaced(node: Blueprint, number: int) -> Blueprint:
        if number in left:
            makers[tag := f"StandIn{number}"] = left.pop(number)
            return Blueprint(tag)
        pairs = zip(node.children, shape.children[number], strict=False)  # branches from Python come last
        return msgspec.structs.replace(node, children=[replaced(*pair) for pair in pairs])

    blueprint = life.boot.blueprint and replaced(life.boot.blueprint, 0)
    return TreeChanges(list(left.values()), blueprint, makers)


def _inputs(life: Life, ticks: deque[Tick]) -> Iterator[memoryview]:
    """A life's inputs. The ticks that they led to come first in the file, and are put in `ticks`."""
    with closing(McapFile(life.file.path, with_bulk=True)) as file:
        is_ours = False
        try:
            for station, stream, data, _ in file.read_on():
                if station != life.station:
                    continue
                if stream == "tree":
                    if is_ours:
                        return
                    is_ours = msgspec.json.decode(_cdr.from_string(data), type=Boot) == life.boot
                elif is_ours and stream == "ticks":
                    ticks.extend(read_ticks(_cdr.from_string(data)))
                elif is_ours and stream == "inputs":
                    yield _cdr.from_byte_array(data)
        except Damage:
            return


class _Comparison:
    """Nodes are matched by name, so one that was added, removed or renamed is no difference by itself."""

    def __init__(self, old: Shape, new: Shape) -> None:
        numbers = {address: number for number, address in enumerate(new.addresses())}
        self._pairs = [
            (n, numbers[address]) for n, address in enumerate(old.addresses()) if address in numbers
        ]
        self._old, self._new = old, new
        self._alike: set[tuple[str, str]] = set()

    def trees(self, old: str, new: str) -> str | None:
        if (old, new) in self._alike:
            return None
        differing = [(was, now) for was, now in self._pairs if old[was] != new[now]]
        if not differing:
            self._alike.add((old, new))
            return None
        was, now = next((pair for pair in differing if not self._old.children[pair[0]]), differing[0])
        return (
            f"{self._old.nodes[was].name!r} {_WORDS[old[was]]} then, and {_WORDS[new[now]]} now. "
            f"Then: {_path(self._old, old)}. Now: {_path(self._new, new)}."
        )


def _path(shape: Shape, status: str) -> str:
    return " > ".join(shape.nodes[number].name for number in shape.decision(status).path)


def _outputs(recorded: Calls, given: Calls) -> str | None:
    nothing: tuple[str, Any] = "nothing", ()
    for (old_call, old), (new_call, new) in zip_longest(recorded, given, fillvalue=nothing):
        if old_call != new_call:
            return f"It called {old_call} then, and {new_call} now."
        if old_call == "radio.send":
            if old[1] == new[1]:
                continue
            old, new = (msgspec.json.decode(arguments[1]) for arguments in (old, new))
        else:
            new = msgspec.to_builtins(new, builtin_types=(bytes,), enc_hook=lambda number: number.item())
        if found := _first_difference(old, new, old_call):
            return f"{found[0]} was {found[1]!r:.200} then, and is {found[2]!r:.200} now."
    return None


def _first_difference(old: Any, new: Any, name: str) -> tuple[str, Any, Any] | None:
    if isinstance(old, dict) and isinstance(new, dict):
        parts = [(old.get(key), new.get(key), f"{name}: {key}") for key in old | new]
    elif isinstance(old, list) and isinstance(new, list | tuple) and len(old) == len(new):
        parts = [(was, now, name) for was, now in zip(old, new, strict=True)]
    else:
        is_close = (
            isinstance(old, float) and isinstance(new, float) and math.isclose(old, new, abs_tol=_TOLERANCE)
        )
        return None if old == new or is_close else (name, old, new)
    return next(filter(None, (_first_difference(*part) for part in parts)), None)
