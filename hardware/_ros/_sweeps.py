"""When each beam of a spinning LiDAR was taken, which many drivers do not say truly."""

import math
from collections import deque
from dataclasses import dataclass, replace
from statistics import median

import numpy as np
from numpy.typing import NDArray

from multicap_bt.hardware._readings import Scan
from multicap_bt.hardware._ros._frames import Planar, compose, invert
from multicap_bt.hardware._ros._track import Track
from multicap_bt.hardware._ros._wiring import BeamOrder, SweepStamp

_EARLIEST = 0.75  # of a sweep; a scan that comes sooner after its stamp was not stamped at its start
_AGES = 15  # scans
_LEAST_SKEW = 0.06  # rad by which the turns made during two sweeps must differ
_NEARBY = 0.5  # m between them
_BEAMS = 240  # that are compared
_LEAST_BEAMS = 30
_SLIPS = np.linspace(-0.2, 0.2, 21)[:, None]  # rad; the pose may be off, or late
_MISFIT = 0.15  # m; a point that is further off has met something else
_BETTER = 0.8  # of the other order's misfit
_LEAD, _SETTLED = 2, 8  # votes


class Stamps:
    """A sweep cannot arrive before it has ended, so one that seems to was stamped at its end."""

    def __init__(self, given: SweepStamp) -> None:
        self.is_at_end, self._given = given == "end", given
        self._ages: deque[float] = deque(maxlen=_AGES)  # in sweeps

    def dated(self, scan: Scan, arrival: float) -> Scan:
        if self._given == "auto" and scan.sweep_time:
            self._ages.append((arrival - scan.stamp) / scan.sweep_time)
            self.is_at_end = median(self._ages) < _EARLIEST
        return replace(scan, stamp=scan.stamp - scan.sweep_time) if self.is_at_end else scan


@dataclass(frozen=True)
class _Sweep:
    middle: Planar  # the robot's pose
    motion: Planar  # from the first beam to the last
    points: NDArray[np.complex128]  # in the robot's frame
    shares: NDArray[np.float64]  # of the sweep, from its middle, if the beams are in order

    def unskewed(self, sign: int) -> NDArray[np.complex128]:
        (ahead, left, turn), shares = self.motion, sign * self.shares
        return self.points * np.exp(1j * turn * shares) + complex(ahead, left) * shares


class Order:
    """Drivers of LiDARs that spin clockwise list the last beam first, and do not say so.

    A turn stretches a sweep in one order and shrinks it in the other, so two sweeps that were taken at
    different rates of turn fit each other in only one.
    """

    def __init__(self, given: BeamOrder) -> None:
        self._votes = {"auto": 0, "as_sent": _SETTLED, "reversed": -_SETTLED}[given]
        self._recent: deque[_Sweep] = deque(maxlen=8)
        self._track: Track | None = None

    @property
    def found(self) -> BeamOrder:
        return "auto" if abs(self._votes) < _LEAD else "as_sent" if self._votes > 0 else "reversed"

    def in_time(self, scan: Scan, track: Track | None) -> Scan:
        if scan.sweep_time and track and abs(self._votes) < _SETTLED:
            self._learn(scan, track)
        return backwards(scan) if self.found == "reversed" else scan

    def _learn(self, scan: Scan, track: Track) -> None:
        if track is not self._track:
            self._track = track
            self._recent.clear()
        beams = np.flatnonzero(np.isfinite(scan.ranges))
        if len(beams) < _LEAST_BEAMS:
            return
        beams = beams[:: math.ceil(len(beams) / _BEAMS)]
        sweep = _Sweep(
            track.at(scan.stamp + scan.sweep_time / 2),
            track.motion(scan.stamp, scan.stamp + scan.sweep_time),
            complex(*scan.origin) + scan.ranges[beams] * np.exp(1j * scan.bearings[beams]),
            beams / (len(scan.ranges) - 1) - 0.5,
        )
        nearby = [each for each in self._recent if math.dist(each.middle[:2], sweep.middle[:2]) < _NEARBY]
        other = max(nearby, key=lambda each: abs(each.motion[2] - sweep.motion[2]), default=sweep)
        self._recent.append(sweep)
        if abs(other.motion[2] - sweep.motion[2]) >= _LEAST_SKEW:
            as_sent, reverse = (_misfit(sweep, other, sign) for sign in (1, -1))
            self._votes += (as_sent < _BETTER * reverse) - (reverse < _BETTER * as_sent)


def backwards(scan: Scan) -> Scan:
    return replace(scan, bearings=scan.bearings[::-1].copy(), ranges=scan.ranges[::-1].copy())


def _misfit(one: _Sweep, other: _Sweep, sign: int) -> float:
    ahead, left, turn = compose(invert(one.middle), other.middle)
    own, seen = one.unskewed(sign), other.unskewed(sign) * np.exp(1j * turn) + complex(ahead, left)
    expected = np.interp(np.angle(seen) + _SLIPS, np.angle(own), np.abs(own), period=math.tau)
    return float(np.minimum(np.abs(expected - np.abs(seen)), _MISFIT).mean(axis=1).min())
