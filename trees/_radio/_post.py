"""Sending and receiving messages over a radio that promises nothing."""

from collections import Counter
from collections.abc import Container
from typing import Any, Generic, TypeVar

import msgspec

from multicap_bt.hardware import Clock, Radio
from multicap_bt.trees._radio._frames import MAX_MESSAGE_BYTES
from multicap_bt.trees._radio._messages import PROTOCOL, Header, Message

MAX_PER_TICK = 4096
NOTICE = b"!"  # begins what the wire passes on in place of a message that it refused
ALARMS = {
    "forged": "had a wrong signature, from another key, another mission or a forger",
    "unsigned": "was not signed, as from a node without --key or of a release without signing",
    "signed": "was signed, and this node has no key",
    "replayed": "was a replay of an old one",
}
# A machine without a real-time clock may restart with a lower boot id. No message is in flight this long.
_BOOT_FORGOTTEN = 10.0  # s
_ALARM_LASTS = 10.0  # s
_PASSED_ON = "stale", "oversized", "too many", "other mission", "other protocol"

Incoming = TypeVar("Incoming", bound=Message)


class _Newest(msgspec.Struct):
    boot: int
    sequence: int
    time: float


class Alarm(msgspec.Struct, frozen=True):
    """A message that somebody may have meant harm with."""

    time: float
    reason: str
    sender: str  # as it claimed, or nothing

    @property
    def text(self) -> str:
        return f"one {f'in the name of {self.sender} ' * bool(self.sender)}{ALARMS[self.reason]}"


def notice(reason: str, sender: str = "") -> bytes:
    return NOTICE + f"{reason}:{sender}".encode()


class Post(Generic[Incoming]):
    """Stamps what goes out. Of what comes in, it passes only what is sound and new, and counts the rest."""

    def __init__(
        self,
        radio: Radio,
        clock: Clock,
        kind: Any,  # a message class, or a union of them
        mission: str,
        name: str,
        boot: int,
        peers: Container[str],
    ) -> None:
        self.boot = boot
        self.dropped: Counter[str] = Counter()
        self.alarm: Alarm | None = None  # the last
        self._radio, self._clock, self._mission, self._name, self._peers = radio, clock, mission, name, peers
        self._decoder: msgspec.json.Decoder[Incoming] = msgspec.json.Decoder(kind)
        self._newest: dict[str, _Newest] = {}
        self._sent = 0

    def header(self) -> Header:
        self._sent += 1
        return Header(PROTOCOL, self._mission, self._name, self.boot, self._sent)

    def send(self, to: str, message: Message) -> None:
        self._radio.send(to, msgspec.json.encode(message))

    def receive(self) -> list[Incoming]:
        arrived = self._radio.receive()
        if len(arrived) > MAX_PER_TICK:
            self.dropped["too many"] += len(arrived) - MAX_PER_TICK
        messages = []
        for data in arrived[-MAX_PER_TICK:]:
            opened = self._open(data)
            if isinstance(opened, str):
                self.dropped[opened] += 1
            else:
                messages.append(opened)
        return messages

    def recent_alarm(self, now: float) -> str:
        """What to tell the operator, while such messages keep coming."""
        return self.alarm.text if self.alarm and now - self.alarm.time < _ALARM_LASTS else ""

    def _open(self, data: bytes) -> Incoming | str:
        if data.startswith(NOTICE):
            reason, _, sender = data[1:].decode(errors="replace").partition(":")
            if reason in ALARMS:
                now, last = self._clock.now(), self.alarm
                is_more = last and last.reason == reason and self.recent_alarm(now)
                self.alarm = Alarm(now, reason, sender or (last.sender if last and is_more else ""))
            return reason if reason in ALARMS or reason in _PASSED_ON else "malformed"
        if len(data) > MAX_MESSAGE_BYTES:
            return "oversized"
        try:
            message = self._decoder.decode(data)
        except (msgspec.DecodeError, RecursionError, UnicodeDecodeError):
            return "malformed"
        header, now = message.header, self._clock.now()
        if header.protocol != PROTOCOL:
            return "other protocol"
        if header.mission != self._mission or header.sender not in self._peers:
            return "other mission"
        newest = self._newest.get(header.sender)
        is_older = newest and (header.boot, header.sequence) <= (newest.boot, newest.sequence)
        if newest and is_older and (header.boot == newest.boot or now - newest.time < _BOOT_FORGOTTEN):
            return "stale"
        self._newest[header.sender] = _Newest(header.boot, header.sequence, now)
        return message
