"""Gazebo's rendered LiDAR, with the rehearsal's noise, faults and site on top."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from multicap_bt.hardware import Scan
from multicap_bt.hardware._ros._clouds import from_cloud
from multicap_bt.hardware._ros._frames import Placement
from multicap_bt.hardware._ros._wiring import Wiring
from multicap_bt.sim._devices import Bench, SimLidar
from multicap_bt.sim._gazebo._arena import GazeboArena
from multicap_bt.sim._returns import spoil
from multicap_bt.sim._site import is_in_spell

_FLOAT32 = 7  # as PointField numbers it
_AXES = [SimpleNamespace(name=axis, offset=4 * place, datatype=_FLOAT32) for place, axis in enumerate("xyz")]


class RenderedLidar(SimLidar):
    """Gazebo renders a whole sweep at one instant, at each tick."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        assert isinstance(bench.arena, GazeboArena)
        self._arena, build = bench.arena, bench.arena.builds[bench.member.name]
        self._reach = min(self._reach, build.sees_to)
        self._placement = Placement.of_mount((0, 0, build.lidar_height, 0, 0, 0))
        self._wiring = Wiring(lidar_heights=build.band)
        self._all_round = np.linspace(-np.pi, np.pi, bench.member.body.lidar_beams, endpoint=False)
        self._in_view = np.abs(self._all_round) <= bench.site.view / 2

    def _period(self, sweep: int) -> tuple[float, float]:
        return (self._bench.clock.now(),) * 2

    def _measure(self, began: float, ended: float) -> Scan:
        bench = self._bench
        if not bench.clock.ticks:
            self._arena.show_props()
        scan = self._rings(ended) if bench.member.body.lidar_rings > 1 else self._plane(ended)
        ranges = scan.ranges[self._in_view]
        ranges[ranges > self._reach] = np.inf
        if is_in_spell(ended, bench.site.blinded):
            ranges[:] = np.inf
        elif not self._is_ideal:
            is_valid = ~np.isnan(ranges)
            spoiled = spoil(np.where(is_valid, ranges, np.inf), self._reach, bench.site, bench.rng)
            ranges = np.where(is_valid, spoiled, np.nan)
        return replace(
            scan, bearings=scan.bearings[self._in_view], ranges=ranges.astype(np.float32).astype(float)
        )

    def _plane(self, stamp: float) -> Scan:
        ranges = np.frombuffer(self._arena.sweeps[self._bench.member.name])
        return Scan(stamp, self._all_round, self._noisy(ranges.clip(1e-3)), self._reach)

    def _rings(self, stamp: float) -> Scan:
        """Gazebo's cloud as a PointCloud2, through the driver that reads a real one."""
        rings, beams, size, offsets, data = self._arena.sweeps[self._bench.member.name]
        points = np.column_stack([np.ndarray(rings * beams, "<f4", data, offsets[a], (size,)) for a in "xyz"])
        if self._bench.noise.range:
            with np.errstate(invalid="ignore"):  # a beam with no return
                ranges = np.linalg.norm(points, axis=1)
                points *= (self._noisy(ranges) / ranges)[:, None]
        cloud = SimpleNamespace(
            height=rings,
            width=beams,
            fields=_AXES,
            is_bigendian=False,
            point_step=12,
            row_step=12 * beams,
            data=points.astype("<f4").tobytes(),
        )
        return from_cloud(cloud, stamp, self._placement, self._wiring, beams, self._reach)
