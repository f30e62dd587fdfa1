"""A robot's control loop that records itself."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from multicap_bt._recording import _cdr, _probe
from multicap_bt._recording._format import VERSION, Boot, Changes, Tick, encode
from multicap_bt._recording._layers import Layers
from multicap_bt._recording._relay import SHAPE_EVERY, Glimpse
from multicap_bt._recording._standard import Standard
from multicap_bt._recording._tape import ASKED, END_OF_TICK, Tape, device_calls, join_pieces
from multicap_bt._recording._trace import Trace
from multicap_bt.hardware import Devices
from multicap_bt.trees._briefing import COORDINATOR, Briefing
from multicap_bt.trees._editing._blueprint import UNCHANGED, TreeChanges
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._robot._runner import RobotRunner

if TYPE_CHECKING:
    from multicap_bt._recording._recorder import Recorder


class RecordedRobot(RobotRunner):
    def __init__(
        self,
        recorder: "Recorder",
        briefing: Briefing,
        name: str,
        devices: Devices,
        jobs: Jobs,
        boot: int,
        changes: TreeChanges = UNCHANGED,
    ) -> None:
        self._recorder, self._plan, self._radio = recorder, recorder.plan, devices.radio
        self._tape = tape = Tape() if recorder.keeps_inputs else None
        devices = replace(devices, radio=recorder.copying(devices.radio))
        tapped, jobs = (tape.tap(devices), tape.tap_jobs(jobs)) if tape else (devices, jobs)
        super().__init__(briefing, name, tapped, jobs, boot, changes)
        self.trace = Trace(self.root, partial(_probe.robot_data, self), self._plan.data_every)
        self._time = now = _probe.robot_time(self)
        self._pen = pen = recorder.pen(name, now)
        self._standard, self._layers = Standard(pen, recorder.tiling), Layers(recorder.tiling)
        self._nodes = self.trace.nodes()
        self._who = briefing.mission_id, name, boot
        self._ticks: list[Tick] = []
        self._inputs: list[bytes] = []
        self._count = self._flushes = 0
        self._follows: int | None = None
        if tape:
            tape.log += END_OF_TICK
        present = [device for device in device_calls() if getattr(devices, device) is not None]
        origin = 0.0 if self._plan.rehearsed else None
        pen.write(
            "tree",
            now,
            Boot(boot, now, self._nodes, pen.wall, origin, devices=present, blueprint=changes.blueprint),
        )

    def tick(self) -> None:
        self._recorder.run_tick(super().tick, self._note)

    def hand_in(self, is_last: bool) -> None:
        """Write all that has been noted."""
        pen, now, ticks = self._pen, self._time, self._ticks
        if ticks:
            pen.write("ticks", now, ticks)
            self._ticks = []
        self._cut_tape()
        if self._inputs:
            pen.bulk("inputs", _cdr.BYTES, pen.stamp(now), _cdr.byte_array(join_pieces(self._inputs)))
            self._inputs = []
        if not self._plan.rehearsed:
            self._write_own_map(is_last)
            if ticks and not is_last:  # by then the radio may be shut
                self._send_glimpse()

    def _note(self) -> float:
        self._time = now = _probe.robot_time(self)
        pose, count = _probe.robot_pose(self), self._count
        self._ticks.append(self.trace.note(now, pose, _probe.is_robot_still(self)))
        self._count += 1
        if self._tape:
            self._tape.log += (ASKED, self.asked) if self.asked else ()
            self._tape.log += END_OF_TICK
            if not self._plan.rehearsed:  # a real driver may fill the same array again
                self._cut_tape()
        if pose and count % self._plan.pose_every == 0:
            self._standard.pose(now, pose, scan := _probe.robot_scan(self))
            self._standard.path(now, self.trace.data["path"] or [])
            if count % self._plan.scan_every == 0:
                self._standard.scan(scan)
        return now

    def _cut_tape(self) -> None:
        if self._tape and not self._recorder.keeps_inputs:
            self._tape.log.clear()
        elif self._tape and self._tape.log:
            self._inputs.append(self._tape.cut())

    def _write_own_map(self, is_last: bool) -> None:
        """Its file may be opened without the coordinator's."""
        layers = _probe.robot_layers(self)
        if patches := self._layers.look(layers):
            self._pen.write("changes", self._time, Changes(self._time, patches))
        self._standard.maps(self._time, layers, is_last)

    def _send_glimpse(self) -> None:
        if (coordinator := _probe.robot_follows(self)) != self._follows:
            self._follows, self._flushes = coordinator, 0
        nodes = self._nodes if self._flushes % SHAPE_EVERY == 0 or self._flushes < 4 else []
        self._flushes += 1
        tick = self.trace.whole(self._time)
        tick.data = tick.data | {"lanes": None}  # too long for the radio
        self._radio.send(COORDINATOR, encode(Glimpse(VERSION, *self._who, tick, nodes)))
