"""A frame: one message, compressed and sealed, as it crosses the air.

It is text, since a radio may be a ROS String: "~" and, in base64, the hop, the head, the body and the seal.
The seal is HMAC-SHA-256, cut to 128 bits, of the mission's id, the head and the body; with no key, a CRC.
"""

import hmac
import struct
import zlib
from binascii import Error, a2b_base64, b2a_base64
from typing import NamedTuple

SIGNED, HELLO, REPLY, URGENT = 1, 2, 4, 8  # flags. A hello asks for a reply, and neither has a body
BOOT_BYTES = 6
MAX_MESSAGE_BYTES = 256 * 1024

_MARK, _VERSION = b"~", 1
_HOP = struct.Struct("!BH")  # which each relay rewrites: the version and the hops made, and who sent it on
_HEAD = struct.Struct("!BHH6sI6sIB")
_MAC, _CRC = 16, 4
# What a body is compressed against until the peer has confirmed a message.
_VOCABULARY = (
    b'{"type":"Orders","answers":,"echo":,"phase":"running","lease":{"id":,"cells":[],"exit":,"direction":'
    b'"release":{"epoch":,"first":,"steps":[[]]},"teammates":[["marks":[[],0]{"type":"Report","header":'
    b'{"protocol":1,"mission":"","sender":"coordinator","boot":,"sequence":},"time":,"follows":,"holding":'
    b'{"epoch":,"origin":[],"position":[],"passed":,"horizon":"request":{"lease":,"after":,"points":[[]]},'
    b'"finished":,"pixels":[[],0],"cells":[[],0]'
)


class Stamp(NamedTuple):
    boot: bytes  # random, and new with each start of the sender
    number: int  # of frames to this peer


NO_STAMP = Stamp(bytes(BOOT_BYTES), 0)


class RadioFrame(NamedTuple):
    flags: int
    sender: int  # stations go by their places in the mission's roster
    to: int
    stamp: Stamp
    echo: Stamp  # the newest that the sender has from the receiver
    base: int = 0  # how many frames back the message is that the body was compressed against; 0 for none
    body: bytes = b""


class Arrival(NamedTuple):
    frame: RadioFrame
    hops: int
    last_hop: int
    sealed: bytes  # as it is passed on


class Sealer:
    def __init__(self, mission_id: str, key: bytes | None) -> None:
        self._mission, self._key = mission_id.encode() + b"\0", key

    def seal(self, frame: RadioFrame) -> bytes:
        flags = frame.flags | SIGNED * bool(self._key)
        data = _HEAD.pack(flags, frame.sender, frame.to, *frame.stamp, *frame.echo, frame.base) + frame.body
        return data + self._seal_of(data)

    def open(self, text: bytes) -> Arrival | str:
        """Or else why it is refused. Nothing past the flags is read until the seal has been checked."""
        try:
            raw = a2b_base64(text[1:])
        except Error:
            return self._broken
        size, sealed = _MAC if self._key else _CRC, raw[_HOP.size :]
        if len(sealed) < _HEAD.size + size:
            return self._broken
        marked, last_hop = _HOP.unpack_from(raw)
        if bool(sealed[0] & SIGNED) != bool(self._key):
            return "unsigned" if self._key else "signed"
        if not hmac.compare_digest(self._seal_of(sealed[:-size]), sealed[-size:]):
            return self._broken
        if marked >> 4 != _VERSION:
            return "other protocol"
        flags, sender, to, boot, number, echo_boot, echo_number, base = _HEAD.unpack_from(sealed)
        stamps = Stamp(boot, number), Stamp(echo_boot, echo_number)
        frame = RadioFrame(flags, sender, to, *stamps, base, sealed[_HEAD.size : -size])
        return Arrival(frame, marked & 15, last_hop, sealed)

    @property
    def _broken(self) -> str:
        return "forged" if self._key else "other mission"

    def _seal_of(self, data: bytes) -> bytes:
        if self._key:
            return hmac.digest(self._key, self._mission + data, "sha256")[:_MAC]
        return zlib.crc32(self._mission + data).to_bytes(_CRC, "big")


def is_frame(text: bytes) -> bool:
    return text[:1] == _MARK


def on_air(sealed: bytes, hops: int, station: int) -> bytes:
    return _MARK + b2a_base64(_HOP.pack(_VERSION << 4 | hops, station) + sealed, newline=False)


def claimed_sender(text: bytes) -> int:
    """Whom a frame that was refused says it is from, or -1. Anybody may have written that."""
    try:
        start = a2b_base64(text[1:9])
    except Error:
        return -1
    return int.from_bytes(start[4:6], "big") if len(start) == 6 else -1


def compress(message: bytes, base: bytes) -> bytes:
    deflater = zlib.compressobj(6, wbits=-13, memLevel=4, zdict=base or _VOCABULARY)
    return deflater.compress(message) + deflater.flush()


def expand(body: bytes, base: bytes) -> bytes | None:
    inflater = zlib.decompressobj(-13, zdict=base or _VOCABULARY)
    try:
        message = inflater.decompress(body, MAX_MESSAGE_BYTES + 1)
    except zlib.error:
        return None
    return message if inflater.eof else None
