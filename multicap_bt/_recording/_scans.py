"""Finding the LaserScan that a robot recorded last before a moment."""

import math
import struct

import numpy as np

from multicap_bt._recording._life import Life
from multicap_bt.hardware._ros._wiring import ros_name
from multicap_bt.planners._arrays import Floats

_OLDEST = 1.5  # s
_MOST_POINTS = 1000
_FRAME_AT = 12  # bytes before a header's frame: the encoding and the stamp


def scan_at(life: Life, time: float) -> Floats | None:
    """Where its beams ended, in the tiling's frame."""
    shift = (0.0 if life.boot.wall is None else life.boot.wall - life.boot.clock) - life.offset
    name = f"{ros_name(life.station)}/laser".encode()
    frame = struct.pack("<I", len(name) + 1) + name + b"\0"
    mount, found = (0.0, 0.0), None
    # They are known by their frames, since their channels may be declared in chunks that were passed over.
    for stamp, message in life.file.bulk_between(time + shift - _OLDEST, time + shift + 1e-3):
        if message[_FRAME_AT : _FRAME_AT + len(frame)] == frame:
            found = stamp, message
        elif frame in bytes(message[-64 - len(frame) : -56]):  # a transform to it, which comes last
            mount = struct.unpack_from("<2d", message, len(message) - 56)
    if not found or not (pose := life.state_at(found[0] - shift).pose):
        return None
    at = (_FRAME_AT + len(frame) + 3) // 4 * 4
    try:
        first, _, step, *_, count = struct.unpack_from("<7fI", found[1], at)
        ranges = np.frombuffer(found[1], "<f4", count, at + 32).astype(float)
    except (struct.error, ValueError):
        return None
    hits = np.flatnonzero(np.isfinite(ranges) & (ranges > 0))
    hits = hits[:: max(math.ceil(len(hits) / _MOST_POINTS), 1)]
    ends = (complex(*mount) + ranges[hits] * np.exp(1j * (first + step * hits))) * np.exp(1j * pose[2])
    return np.column_stack([ends.real + pose[0], ends.imag + pose[1]])
