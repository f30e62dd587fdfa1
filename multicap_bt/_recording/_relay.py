"""Glimpses of a robot's tree, sent by radio so that the coordinator's viewer can show it live.

Each is whole, so any may be lost. They are taken out of the coordinator's mail before its tree sees it.
"""

from collections.abc import Collection
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from multicap_bt._recording._format import MAX_NODES, VERSION, Boot, NodeEntry, Tick
from multicap_bt._recording._pen import Pen
from multicap_bt._recording._shape import is_sound
from multicap_bt.hardware import Radio

SHAPE_EVERY = 60  # glimpses; a new coordinator is sent it at once

_PREFIX = b'{"glimpse":'
_MAX_BYTES = 256 * 1024
_MOST_A_TICK = 256


class Glimpse(Struct, omit_defaults=True):
    glimpse: int  # the recording's version
    mission: str
    robot: str
    boot: int
    tick: Tick
    nodes: Annotated[list[NodeEntry], Meta(max_length=MAX_NODES)] = []


class SiftedRadio:
    """The coordinator's radio, less the glimpses."""

    def __init__(self, radio: Radio) -> None:
        self.glimpses: list[bytes] = []
        self.send, self._radio = radio.send, radio

    def receive(self) -> list[bytes]:
        arrived = self._radio.receive()
        self.glimpses = [data for data in arrived if data.startswith(_PREFIX)]
        return [data for data in arrived if not data.startswith(_PREFIX)] if self.glimpses else arrived


class Glimpses:
    """Records those that are sound and new, as if the robot had ticked when each arrived."""

    def __init__(self, pen: Pen, mission: str, team: Collection[str], origin: float) -> None:
        self._pen, self._mission, self._team, self._origin = pen, mission, team, origin
        self._newest: dict[str, tuple[int, int, float]] = {}  # boot, count of nodes, the robot's clock

    def take(self, arrived: list[bytes], now: float) -> None:
        for data in arrived[-_MOST_A_TICK:]:
            try:
                glimpse = msgspec.json.decode(data[:_MAX_BYTES], type=Glimpse)
            except (msgspec.DecodeError, RecursionError, UnicodeDecodeError):
                continue
            if (glimpse.glimpse, glimpse.mission) == (VERSION, self._mission) and glimpse.robot in self._team:
                self._record(glimpse, now)
        arrived.clear()

    def _record(self, glimpse: Glimpse, now: float) -> None:
        name, tick = glimpse.robot, glimpse.tick
        boot, size, clock = self._newest.get(name, (None, 0, 0.0))
        is_new = glimpse.boot != boot
        size = len(glimpse.nodes) if is_new else size
        if not tick.key or not size or not tick.fits(size):
            return
        if not (is_sound(glimpse.nodes) if is_new else tick.t > clock):
            return
        if is_new:
            self._pen.write(
                "tree", now, Boot(glimpse.boot, now, glimpse.nodes, None, self._origin, True), name
            )
        self._newest[name], tick.t = (glimpse.boot, size, tick.t), now
        self._pen.write("ticks", now, [tick], name)
