"""One station's way into the file."""

import time

from multicap_bt._recording import _cdr
from multicap_bt._recording._format import Topic, encode
from multicap_bt._recording._sink import Sink


class Pen:
    """Stamps are the clock's, if it is simulated. Otherwise they are Unix time, so that files line up."""

    def __init__(self, sink: Sink, station: str, clock: float, simulated: bool) -> None:
        self.station = station
        self.wall = None if simulated else time.time()  # at `clock`
        self._sink, self._shift = sink, 0.0 if self.wall is None else self.wall - clock

    def stamp(self, clock: float) -> int:
        return max(int((clock + self._shift) * 1e6 + 0.5), 0) * 1000

    def write(self, stream: Topic, clock: float, message: object, station: str | None = None) -> None:
        key = self.station if station is None else station, stream
        self._sink.newest = stamp = self.stamp(clock)
        self._sink.viewed.append((key, _cdr.STRING, stamp, _cdr.string(encode(message))))

    def bulk(self, stream: str, kind: str, stamp: int, message: bytes, station: str | None = None) -> None:
        self._sink.bulky.append(
            ((self.station if station is None else station, stream), kind, stamp, message)
        )
