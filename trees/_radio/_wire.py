"""What a host puts between a tree and its radio: compression, signing and relaying.

The tree, and so its recording, sees only plain messages, and a notice for each that was refused.
With no key it speaks plain JSON to a peer until that has shown that it reads frames, as b0af710 does not.
"""

import math
import re
from contextlib import suppress

import msgspec

from multicap_bt.hardware import Clock, Radio
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR, Briefing
from multicap_bt.trees._radio._dialogue import Dialogue
from multicap_bt.trees._radio._frames import (
    HELLO,
    MAX_MESSAGE_BYTES,
    REPLY,
    URGENT,
    Arrival,
    RadioFrame,
    Sealer,
    claimed_sender,
    is_frame,
    on_air,
)
from multicap_bt.trees._radio._messages import Header
from multicap_bt.trees._radio._post import MAX_PER_TICK, NOTICE, notice
from multicap_bt.trees._radio._relays import MOST_HOPS, Relays

_READS_FRAMES = b',"wire":1}'  # ends a plain message
_EVERY_TICK = b'{"type":"Report"', b'{"type":"Orders"'
_REPLY_EVERY, _DOUBT_AFTER = 0.09, 2.0  # s
_SENDER = re.compile(rb'"sender":"([^"]{1,300})"')


class _Envelope(msgspec.Struct):
    header: Header
    wire: int = 0


class _Urgency(msgspec.Struct):
    phase: str = "running"
    stop: bool = False


class Wire:
    """A `Radio` itself. `boot` is 6 bytes that no other start of this station has had."""

    def __init__(
        self, radio: Radio, clock: Clock, briefing: Briefing, name: str, boot: bytes, key: bytes | None = None
    ) -> None:
        self._radio, self._clock, self._mission, self._is_keyed = radio, clock, briefing.mission_id, bool(key)
        self._roster = [COORDINATOR, OPERATOR, *sorted(member.name for member in briefing.team)]
        self._number = {station: number for number, station in enumerate(self._roster)}
        self._own, robots = self._number[name], range(2, len(self._roster))
        peers = [1, *robots] if name == COORDINATOR else [0]
        self._dialogues = {peer: Dialogue(self._own, peer, boot) for peer in peers}
        self._reads_frames = set(peers if key else ())
        self._replied_at, self._plain_at = dict.fromkeys(peers, -math.inf), dict.fromkeys(peers, -math.inf)
        self._unheard_since: dict[int, float] = {}  # of the peers that it speaks plainly to
        self._sealer, self._relays = Sealer(briefing.mission_id, key), Relays(self._own, robots)

    def send(self, to: str, data: bytes) -> None:
        now, peer = self._clock.now(), self._number[to]
        dialogue = self._dialogues[peer]
        # A peer that has long been silent may be back as an earlier release.
        is_in_doubt = not self._is_keyed and now - max(dialogue.heard_at, self._plain_at[peer]) > _DOUBT_AFTER
        if peer not in self._reads_frames or is_in_doubt:
            self._plain_at[peer] = now
            self._radio.send(to, data[:-1] + _READS_FRAMES)
            if now - self._unheard_since.setdefault(peer, now) > _DOUBT_AFTER:  # only frames are relayed
                self._launch(now, dialogue.hello(now), is_direct=False)
        elif not dialogue.is_open(now):
            self._launch(now, dialogue.hello(now))
        elif not _can_wait(dialogue, now, data) or OPERATOR in (to, self._roster[self._own]):
            is_urgent = not self._relays.is_direct(now, peer) and _is_stop(data)
            self._launch(now, dialogue.wrap(now, data, URGENT * is_urgent))

    def receive(self) -> list[bytes]:
        now, arrived = self._clock.now(), self._radio.receive()
        passed = [notice("too many")] * min(len(arrived) - MAX_PER_TICK, 1)
        for data in arrived[-MAX_PER_TICK:]:
            if len(data) > 2 * MAX_MESSAGE_BYTES:
                passed.append(notice("oversized"))
            elif message := self._take_frame(now, data) if is_frame(data) else self._take_plain(data):
                passed.append(message)
        return passed

    def _take_plain(self, data: bytes) -> bytes:
        if self._is_keyed:
            named = _SENDER.search(data, 0, 1000)
            name = named[1].decode(errors="replace") if named else ""
            return notice("unsigned", name if name in self._number else "")
        if data.startswith(NOTICE):
            return notice("malformed")
        with suppress(msgspec.DecodeError, RecursionError, UnicodeDecodeError):
            envelope = msgspec.json.decode(data, type=_Envelope)
            peer = self._number.get(envelope.header.sender, -1)
            if envelope.header.mission == self._mission and peer in self._dialogues:
                (self._reads_frames.add if envelope.wire else self._reads_frames.discard)(peer)
                self._unheard_since.pop(peer, None)
        return data

    def _take_frame(self, now: float, data: bytes) -> bytes:
        arrival = self._sealer.open(data)
        if isinstance(arrival, str):
            claimed = claimed_sender(data)
            return notice(arrival, self._roster[claimed] if 0 <= claimed < len(self._roster) else "")
        frame, is_new = arrival.frame, self._relays.is_new(now, arrival)
        if frame.to != self._own:
            if is_new and self._own > 1 and frame.to < len(self._roster) and arrival.hops < MOST_HOPS:
                self._pass_on(now, arrival._replace(hops=arrival.hops + 1))
            return b""
        if frame.sender not in self._dialogues:
            return notice("other mission")
        self._reads_frames.add(frame.sender)
        self._unheard_since.pop(frame.sender, None)
        dialogue = self._dialogues[frame.sender]
        message = b"" if frame.flags & HELLO else dialogue.take(now, frame)
        is_unheard = frame.flags & HELLO or (isinstance(message, str) and not frame.flags & REPLY)
        if is_new and is_unheard and now - self._replied_at[frame.sender] >= _REPLY_EVERY:
            self._replied_at[frame.sender] = now
            self._launch(now, dialogue.reply(now, frame.stamp))
        if isinstance(message, bytes):
            return notice("malformed") if message.startswith(NOTICE) else message
        is_second_way = message == "stale" and arrival.hops and not is_new
        return b"" if is_second_way else notice(message, self._roster[frame.sender])

    def _launch(self, now: float, frame: RadioFrame, is_direct: bool = True) -> None:
        arrival = Arrival(frame, 0, self._own, self._sealer.seal(frame))
        text = on_air(arrival.sealed, 0, self._own)
        if is_direct:
            self._radio.send(self._roster[frame.to], text)
        if 1 not in (frame.sender, frame.to):  # the operator is not among the robots
            self._hand_round(now, arrival, text)

    def _pass_on(self, now: float, arrival: Arrival) -> None:
        text = on_air(arrival.sealed, arrival.hops, self._own)
        if self._relays.affords(now, arrival.frame.flags, len(text)):
            self._try(arrival.frame.to, text)
        self._hand_round(now, arrival, text)

    def _hand_round(self, now: float, arrival: Arrival, text: bytes) -> None:
        for teammate in self._relays.detours(now, arrival, len(text)):
            self._try(teammate, text)

    def _try(self, station: int, text: bytes) -> None:
        with suppress(Exception):  # a user's radio may know no address but the coordinator's
            self._radio.send(self._roster[station], text)


def _can_wait(dialogue: Dialogue, now: float, message: bytes) -> bool:
    """What the trees do not send on every tick, such as a recorder's glimpse, yields only to a full link."""
    if not message.startswith(_EVERY_TICK):
        return dialogue.is_full
    return dialogue.is_too_soon(now) and not _is_stop(message)


def _is_stop(message: bytes) -> bool:
    said = msgspec.json.decode(message, type=_Urgency)
    return said.stop or said.phase not in ("ready", "running")
