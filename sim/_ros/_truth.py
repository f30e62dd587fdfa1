"""The true world behind `multicap world`: its physics, its faults and its record."""

import zlib
from array import array
from collections.abc import Collection, Mapping
from dataclasses import replace

import msgspec
import numpy as np

from multicap_bt.hardware._ros._frames import compose
from multicap_bt.hardware._ros._wiring import Wiring
from multicap_bt.planners._arrays import Bools, Floats, Point
from multicap_bt.planners._layout import Layout
from multicap_bt.sim._computing import SimClock
from multicap_bt.sim._devices import make_benches
from multicap_bt.sim._geometry import cast
from multicap_bt.sim._obstacles import Obstacles
from multicap_bt.sim._outcome import _DISABLING
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._scenario import Record, Scenario
from multicap_bt.sim._schedule import Schedule
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._radio._bulletins import Account


class _MountedArena(Arena):
    """Casts each robot's beams from where its LiDAR sits, and through its own body."""

    def __init__(self, scenario: Scenario, mounts: Mapping[str, Point]) -> None:
        super().__init__(scenario.world, scenario.briefing.team)
        self._mounts = mounts

    def ranges(self, name: str, beams: Floats) -> Floats:
        size, own = self.world.resolution, self.chassis[name]
        x, y, yaw = self._in_pixels(compose(own.pose, (*self._mounts[name], 0.0)))
        others = [(*each.pose[:2], each.body.radius) for each in self.chassis.values() if each is not own]
        discs = [(*self._in_pixels((a, b, 0.0))[:2], r / size) for a, b, r in others + self.obstacles]
        limit = own.body.lidar_range / size
        return cast(self._clear, x, y, yaw, beams, limit, np.array(discs, float).reshape(-1, 3), size)


class Truth:
    """The devices' clock always runs. The mission's time, and so its script and record, wait for `begin`."""

    def __init__(self, scenario: Scenario, wirings: Mapping[str, Wiring]) -> None:
        self._scenario = scenario
        self.clock, self.schedule, self.has_begun = SimClock(), Schedule(scenario.faults), False
        mounts = {name: (wiring.lidar_mount or (0.0, 0.0))[:2] for name, wiring in wirings.items()}
        self._arena = arena = _MountedArena(scenario, mounts)
        self._obstacles = Obstacles(arena, self.schedule)
        self.benches = make_benches(scenario, arena, self.clock, self.schedule)
        self._poses = array("d")
        self._sample()

    @property
    def time(self) -> float:
        return self.clock.now() if self.has_begun else 0.0

    @property
    def is_still(self) -> bool:
        return all(chassis.is_still for chassis in self._arena.chassis.values())

    def begin(self) -> None:
        self.has_begun, self.clock.ticks = True, 0

    def prepare(self) -> None:
        if self.has_begun:
            self.schedule.advance(self.time)
            self._obstacles.step(self.time)

    def step(self) -> None:
        self.clock.ticks += 1
        if self.has_begun:
            self._arena.step(self.time, [fault.robot for fault in self.schedule.all("drive_stuck")])
            self._sample()

    def record(
        self, account: Account | None, heard_at: float, absent: Collection[str], reason: str
    ) -> Record:
        """With no account from the coordinator, the run counts as aborted for `reason`."""
        briefing = self._scenario.briefing
        layout, names = briefing.layout, [member.name for member in briefing.team]
        poses = np.array(self._poses).reshape(-1, len(names), 3)
        times, subareas = np.round(np.arange(len(poses)) * TICK, 6), np.full((layout.rows, layout.cols), -1)

        def cells(ids: list[int]) -> Bools:
            return np.isin(np.arange(layout.cell_count), ids).reshape(subareas.shape)

        record = Record("aborted", reason, times, poses, tuple(self._arena.contacts), subareas, cells([]), {})
        if not account:
            return record
        for number, ids in enumerate(account.subareas):
            subareas.ravel()[ids] = number
        shift = heard_at - account.duration_s  # the coordinator counts from its own first start
        looked_from = times[-1] if account.rechecked_from is None else account.rechecked_from + shift
        obstacles, final_free = self._obstacles.standing_since(looked_from)
        disabled = [name for name in names if any(self.schedule.on(kind, name) for kind in _DISABLING)]
        immobile = tuple(name for name in names if name in {*absent, *disabled, *account.immobile})
        return replace(
            record,
            outcome=account.outcome,  # type: ignore[arg-type]
            reason=account.reason,
            claimed=cells(account.covered),
            left={why: cells(ids) for why, ids in account.left.items()},
            incidents=tuple(
                msgspec.structs.replace(
                    each,
                    noticed=max(round(each.noticed + shift, 2), 0.0),
                    cleared=each.cleared and max(round(each.cleared + shift, 2), 0.0),
                )
                for each in account.incidents
            ),
            findings=tuple(
                msgspec.structs.replace(each, time=max(round(each.time + shift, 2), 0.0))
                for each in account.findings
            ),
            certainty=account.certainty,
            passes_began=tuple(began + shift for began in account.passes_began),
            dropped=account.dropped,
            heard=cells(account.heard),
            silent=cells(account.silent),
            out_of_work=tuple(name for name in names if name in immobile or name in account.parked),
            immobile=immobile,
            obstacles=obstacles,
            final_free=final_free,
            final_forbidden=_unpacked(account.added_zones, layout) if account.added_zones else None,
            swept=_unpacked(account.swept, layout) if account.swept else None,
        )

    def _sample(self) -> None:
        for chassis in self._arena.chassis.values():
            self._poses.extend(chassis.pose)


def _unpacked(data: bytes, layout: Layout) -> Bools:
    rows, cols = layout.fine_shape
    bits = np.unpackbits(np.frombuffer(zlib.decompress(data), np.uint8), count=rows * cols)
    return bits.reshape(rows, cols).astype(bool)
