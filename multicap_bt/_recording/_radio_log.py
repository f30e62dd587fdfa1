"""The messages that this process sends, kept as they crossed the radio, whatever their fields."""

from functools import cache
from types import SimpleNamespace
from typing import cast

from multicap_bt._recording._format import encode
from multicap_bt.hardware import Radio


class RadioLog:
    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def copying(self, radio: Radio) -> Radio:
        note, send = self._parts.extend, radio.send

        def copy_and_send(to: str, data: bytes) -> None:
            note((_opening(to), data))
            send(to, data)

        return cast(Radio, SimpleNamespace(send=copy_and_send, receive=radio.receive))

    def take(self) -> bytes | None:
        """A JSON list of all that was sent since the last call."""
        if not self._parts:
            return None
        self._parts[0] = b"[" + self._parts[0].removeprefix(b"},")
        text = b"".join([*self._parts, b"}]"])
        self._parts.clear()
        return text


@cache
def _opening(to: str) -> bytes:
    return b'},{"to":%b,"message":' % encode(to)
