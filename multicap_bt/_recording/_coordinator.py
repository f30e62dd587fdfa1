"""The coordinator's control loop that records itself."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from multicap_bt._recording import _probe
from multicap_bt._recording._format import Boot, Changes, Event, FleetEntry, SubareaEntry, Tick, printable
from multicap_bt._recording._layers import Layers
from multicap_bt._recording._relay import Glimpses, SiftedRadio
from multicap_bt._recording._standard import Standard
from multicap_bt._recording._trace import Trace
from multicap_bt.hardware import Clock, Radio
from multicap_bt.trees._briefing import COORDINATOR, Briefing
from multicap_bt.trees._coordinator._journal import Journal
from multicap_bt.trees._coordinator._runner import CoordinatorRunner
from multicap_bt.trees._coverage._gauge import FloorGauge
from multicap_bt.trees._editing._blueprint import TreeChanges
from multicap_bt.trees._jobs import Jobs

if TYPE_CHECKING:
    from multicap_bt._recording._recorder import Recorder

_SURVEY_EVERY = 5.0  # s between counts of the cells within reach, and between standard tours


class RecordedCoordinator(CoordinatorRunner):
    def __init__(
        self,
        recorder: "Recorder",
        briefing: Briefing,
        radio: Radio,
        clock: Clock,
        jobs: Jobs,
        journal: Journal,
        boot: int,
        changes: TreeChanges,
    ) -> None:
        self.before_tick: Callable[[], None] = lambda: None
        self._recorder = recorder
        self._radio = SiftedRadio(copied := recorder.copying(radio))
        super().__init__(
            briefing, copied if recorder.plan.rehearsed else self._radio, clock, jobs, journal, boot, changes
        )
        self.trace = Trace(self.root, partial(_probe.coordinator_data, self.fleet), recorder.plan.data_every)
        now, origin = self.fleet.now, self.fleet.started_at
        self._pen = pen = recorder.pen(COORDINATOR, now)
        self._standard, self._layers = Standard(pen, recorder.tiling), Layers(recorder.tiling)
        self._glimpses = Glimpses(pen, briefing.mission_id, {mate.name for mate in briefing.team}, origin)
        self._ticks: list[Tick] = []
        self._subareas: dict[int, SubareaEntry | None] = {}
        self._incidents_told = self._findings_told = 0
        self._incidents_open: list[int] = []
        self._surveyed_at, self._within_reach, self._stage = -math.inf, 0, ("", (0, 0))
        self._gauge, self._floor = FloorGauge(briefing), 0.0
        pen.write(
            "tree", now, Boot(boot, now, self.trace.nodes(), pen.wall, origin, blueprint=changes.blueprint)
        )

    def tick(self) -> None:
        self.before_tick()
        self._recorder.run_tick(super().tick, self._note)

    def hand_in(self, is_last: bool) -> None:
        """Write all that has been noted, with the fleet and the maps as they are now."""
        pen, now = self._pen, self.fleet.now
        if not self._ticks and not is_last:
            return
        if self._ticks:
            pen.write("ticks", now, self._ticks)
            self._ticks = []
        self._write_maps(now, is_last)
        self._write_fleet(now, is_last)
        self._write_incidents(now)
        if found := _probe.findings(self.fleet)[self._findings_told :]:
            pen.write("findings", now, dict(enumerate(found, self._findings_told)))
            self._findings_told += len(found)

    def _note(self) -> float:
        now = self.fleet.now
        self._ticks.append(self.trace.note(now))
        if self._radio.glimpses:
            self._glimpses.take(self._radio.glimpses, now)
        return now

    def _write_maps(self, now: float, is_last: bool) -> None:
        layers, seen = _probe.coordinator_layers(self.fleet), self._layers
        if patches := seen.look(layers if seen.known else layers | _probe.fixed_layers(self.fleet.briefing)):
            # A subarea changes only with one of its cells.
            cells = np.concatenate([seen.changed[name] for name in ("cells", "joins", "subarea")])
            ids = {*(seen.known["subarea"][cells] - 1).tolist(), *(seen.replaced["subarea"] - 1).tolist()}
            found = _probe.subareas(self.fleet, ids - {-1})
            changed = {number: node for number, node in found.items() if node != self._subareas.get(number)}
            self._subareas.update(changed)
            self._pen.write("changes", now, Changes(now, patches, changed))
        self._standard.maps(now, layers, is_last)

    def _write_fleet(self, now: float, is_last: bool) -> None:
        fleet = self.fleet
        robots, covered, phase = _probe.peers(fleet), _probe.covered_cells(fleet), fleet.mission.state
        swept = self._gauge.swept(fleet)
        passes = fleet.passes.number, fleet.briefing.passes
        if now - self._surveyed_at >= _SURVEY_EVERY or (phase, passes) != self._stage or is_last:
            self._surveyed_at, self._stage = now, (phase, passes)
            if (left := _probe.open_cells(fleet)) is not None:
                self._within_reach = covered + left
                self._floor = 0.0 if swept is None else swept + self._gauge.unswept(fleet)
            for name, peer in robots.items():
                self._standard.tour(now, name, peer.tour)
        left = 0 if _probe.is_all_covered(fleet) else max(self._within_reach - covered, 0)
        unswept = round(max(self._floor - (swept or 0), 0), 3) if left else 0.0
        self._pen.write(
            "fleet", now, FleetEntry(now, phase, fleet.reason, covered, left, robots, swept, unswept, *passes)
        )

    def _write_incidents(self, now: float) -> None:
        incidents = _probe.incidents(self.fleet)
        new = range(self._incidents_told, len(incidents))
        numbers = [*(n for n in self._incidents_open if incidents[n].cleared is not None), *new]
        if numbers:
            self._incidents_told = len(incidents)
            self._incidents_open = [n for n in (*self._incidents_open, *new) if incidents[n].cleared is None]
            events = [
                Event("incident", n, one.code, printable(one.text), one.noticed, one.cleared, one.robot)
                for n in numbers
                for one in [incidents[n]]
            ]
            self._pen.write("events", now, events)
