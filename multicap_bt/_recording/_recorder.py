"""One MCAP file, and the stations of this process that write to it.

`Recorder.robot` and `Recorder.coordinator` stand in for the runners' constructors, and `live_viewer` in
_viewer/_attach.py serves what they record. A rehearsal writes every simulated second. A node writes and syncs
twice a second, from a thread of its own.
"""

import itertools
import logging
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, Protocol

import msgspec

from multicap_bt import __version__
from multicap_bt._errors import InputError
from multicap_bt._recording import _cdr, _probe
from multicap_bt._recording._coordinator import RecordedCoordinator
from multicap_bt._recording._format import VERSION, Grid, Mate, MissionEntry, encode, printable
from multicap_bt._recording._pen import Pen
from multicap_bt._recording._plan import Cadence, Detail, field_plan
from multicap_bt._recording._radio_log import RadioLog
from multicap_bt._recording._robot import RecordedRobot
from multicap_bt._recording._sink import Sink
from multicap_bt.hardware import Clock, Devices, Radio
from multicap_bt.trees._briefing import COORDINATOR, Briefing
from multicap_bt.trees._coordinator._journal import Journal
from multicap_bt.trees._editing._blueprint import UNCHANGED, TreeChanges
from multicap_bt.trees._jobs import Jobs

_log = logging.getLogger("multicap_bt")


class Station(Protocol):
    def hand_in(self, is_last: bool) -> None: ...


class Recorder:
    """`robot` and `coordinator` stand in for the runners' own constructors.

    Recording never stops a robot. If it fails, the file stays cut off and `error` says why.
    """

    def __init__(self, path: Path, file: BinaryIO, briefing: Briefing, title: str, plan: Cadence) -> None:
        layout = briefing.layout
        self.path, self.plan = path, plan
        self.error: str | None = None
        self.tiling = Grid(
            layout.frame.x, layout.frame.y, layout.frame.yaw, layout.cell_size, layout.rows, layout.cols
        )
        self._sink = Sink(file, self._give_up, not plan.rehearsed)
        self._stations: dict[str, Station] = {}
        self._radio_log = RadioLog()
        self._notes: list[Callable[[], float]] = []
        self._due, self._is_closed = -math.inf, False
        team = [
            Mate(
                member.name,
                member.body.radius,
                member.body.tool_width,
                layout.frame.local_pose(*member.start),
                member.dock and layout.frame.local_pose(*member.dock, 0.0)[:2],
            )
            for member in briefing.team
        ]
        about = VERSION, __version__, printable(title), briefing.mission_id, plan.rehearsed
        mission = MissionEntry(*about, self.tiling, team, msgspec.Raw(encode(_probe.for_robots(briefing))))
        self.pen("", 0.0).write("mission", 0.0, mission)
        self._sink.flush()
        if not plan.rehearsed:
            self._sink.write_in_background()

    @classmethod
    def in_folder(
        cls,
        folder: Path,
        station: str,
        briefing: Briefing,
        title: str,
        detail: Detail = "full",
        simulated: bool = False,
    ) -> "Recorder":
        """For a station with a process to itself. Each start gets a file: r1.mcap, r1.2.mcap and so on."""
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for number in itertools.count(1):
                stem = re.sub(r"\W", "_", station)
                path = folder / f"{stem}{'' if number == 1 else f'.{number}'}.mcap"
                try:
                    return cls(path, path.open("xb"), briefing, title, field_plan(detail, simulated))
                except FileExistsError:
                    continue
        except OSError as error:
            raise InputError(
                f"{folder}: cannot record there ({error.strerror}). Give a folder that you may write to."
            ) from error
        raise AssertionError

    def __enter__(self) -> "Recorder":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def robot(
        self,
        briefing: Briefing,
        name: str,
        devices: Devices,
        jobs: Jobs,
        boot: int,
        changes: TreeChanges = UNCHANGED,
    ) -> RecordedRobot:
        self._retire(name)
        self._stations[name] = runner = RecordedRobot(self, briefing, name, devices, jobs, boot, changes)
        return runner

    def coordinator(
        self,
        briefing: Briefing,
        radio: Radio,
        clock: Clock,
        jobs: Jobs,
        journal: Journal,
        boot: int,
        changes: TreeChanges = UNCHANGED,
    ) -> RecordedCoordinator:
        self._retire(COORDINATOR)
        runner = RecordedCoordinator(self, briefing, radio, clock, jobs, journal, boot, changes)
        self._stations[COORDINATOR] = runner
        return runner

    def add(self, name: str, station: Station) -> None:
        self._stations[name] = station

    @property
    def keeps_inputs(self) -> bool:
        return self._sink.size < self.plan.inputs_until and not self.error

    def copying(self, radio: Radio) -> Radio:
        return self._radio_log.copying(radio) if self.keeps_inputs else radio

    def pen(self, station: str, clock: float) -> Pen:
        return Pen(self._sink, station, clock, self.plan.simulated)

    def run_tick(self, tick: Callable[[], None], note: Callable[[], float]) -> None:
        """`note` takes down the tick and returns its time."""
        self._notes.append(note)
        try:
            tick()
        except BaseException:
            self.flush()
            raise
        if not self.plan.rehearsed and (now := self.take_notes()) >= self._due:
            self._due = now + self.plan.period
            self.flush()

    def take_notes(self) -> float:
        """A rehearsal calls it once a step: noting all stations in a row is kinder to the cache."""
        now = self._due
        try:
            for note in self._notes:
                now = note()
        except Exception as error:
            self._sink.fail(f"{type(error).__name__}: {error}")
        self._notes.clear()
        return now

    def flush(self, is_last: bool = False) -> None:
        self.take_notes()
        for station in self._stations.values():
            self._collect(station, is_last)
        if (sent := self._radio_log.take()) and self.keeps_inputs:
            self._sink.bulky.append((("", "radio"), _cdr.STRING, self._sink.newest, _cdr.string(sent)))
        self._sink.flush()

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            self.flush(is_last=True)
            self._sink.close()

    def _retire(self, name: str) -> None:
        if name in self._stations:
            self._collect(self._stations.pop(name), is_last=False)
            self._sink.flush()  # so that all of one boot comes before the next

    def _collect(self, station: Station, is_last: bool) -> None:
        try:
            station.hand_in(is_last)
        except Exception as error:
            self._sink.fail(f"{type(error).__name__}: {error}")

    def _give_up(self, reason: str) -> None:
        self.error = f"{self.path}: recording stopped ({reason}). What was recorded until then can be opened."
        _log.warning("%s", self.error)
