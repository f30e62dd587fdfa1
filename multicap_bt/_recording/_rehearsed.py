"""Recording a rehearsal: every station, and the truth that only the simulator knows."""

from typing import TYPE_CHECKING, Any

import numpy as np

from multicap_bt._mission import Mission
from multicap_bt._mission._script_text import fault_text
from multicap_bt._recording._format import WORLD, Boot, Changes, Event, Grid, Tick
from multicap_bt._recording._layers import Layers
from multicap_bt._recording._plan import Detail, rehearsal_plan
from multicap_bt._recording._recorder import Recorder
from multicap_bt._report._folder import RunFolder
from multicap_bt.sim._stations import Host
from multicap_bt.trees._briefing import TICK

if TYPE_CHECKING:
    from multicap_bt.sim._rehearsal import Rehearsal

_FLUSH_TICKS = 10


def record_rehearsal(folder: RunFolder, mission: Mission, detail: Detail, is_watched: bool) -> Recorder:
    briefing = mission.scenario.briefing
    return Recorder(
        *folder.open_recording(),
        briefing,
        mission.name,
        rehearsal_plan(detail, len(briefing.team), is_watched),
    )


class RecordingHost(Host):
    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder.robot, recorder.coordinator)
        self.recorder = recorder

    def begin(self, rehearsal: "Rehearsal") -> None:
        self._truth = _Truth(self.recorder, rehearsal)
        self.recorder.add(WORLD, self._truth)

    def after_step(self, rehearsal: "Rehearsal") -> None:
        self.recorder.take_notes()
        self._truth.obstacles.append(rehearsal.arena.obstacles)
        if rehearsal.clock.ticks % _FLUSH_TICKS == 0:
            self.recorder.flush()


class _Truth:
    """Poses and obstacles are in the map frame, poses in centimetres and hundredths of a radian."""

    def __init__(self, recorder: Recorder, rehearsal: "Rehearsal") -> None:
        world = rehearsal.arena.world
        self.obstacles: list[Any] = []  # of each tick not yet written
        self._rehearsal, self._pen = rehearsal, recorder.pen(WORLD, 0.0)
        frame, (rows, cols) = world.frame, world.free.shape
        self._layers = Layers(Grid(frame.x, frame.y, frame.yaw, world.resolution, rows, cols))
        self._free: object = None
        self._ticks = 0
        self._told: set[int] = set()
        self._pen.write("tree", 0.0, Boot(1, 0.0, [], origin=0.0))

    def hand_in(self, is_last: bool) -> None:
        if not self.obstacles:
            return
        rehearsal, first, count = self._rehearsal, self._ticks, len(self.obstacles)
        poses = np.rint(100 * rehearsal.poses(first, first + count)).astype(int).tolist()
        ticks = [
            Tick(round((first + n) * TICK, 6), n == 0, data={"poses": poses[n], "obstacles": obstacles})
            for n, obstacles in enumerate(self.obstacles)
        ]
        if floor := rehearsal.floor():
            ticks[0].data["floor (m²)"] = floor
        self.obstacles, self._ticks, now = [], first + count, ticks[-1].t
        self._pen.write("ticks", now, ticks)
        if (free := rehearsal.arena.free) is not self._free:  # a door replaces the array
            time, self._free = 0.0 if self._free is None else now, free
            self._pen.write("changes", now, Changes(time, self._layers.look({"solid": ~free})))
        self._write_faults(now)

    def _write_faults(self, now: float) -> None:
        faults = self._rehearsal.schedule.faults
        events = [
            Event("script", n, f.kind, fault_text(f), f.at, f.duration and f.at + f.duration, f.robot)
            for n, f in enumerate(faults)
            if f.at <= now and n not in self._told
        ]
        if events:
            self._told.update(event.number for event in events)
            self._pen.write("events", now, events)
