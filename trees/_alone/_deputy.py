"""A robot's own coordinator, for a team of one. It follows the robot's maps all along, so as to be ready."""

from contextlib import closing
from dataclasses import replace
from itertools import count

import numpy as np
from msgspec import structs

from multicap_bt.planners._arrays import Bools, Bytes, Ints
from multicap_bt.planners._coverage._recheck import Look
from multicap_bt.planners._coverage._swath import SWEPT
from multicap_bt.planners._mapping._occupancy import STALE, UNSEEN, LogOdds, is_occupied
from multicap_bt.planners._mapping._tiling import COVERED, UNKNOWN, Tiling
from multicap_bt.trees._assembly import fleet_parts
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._coordinator._journal import Journal
from multicap_bt.trees._coordinator._orders import release_of
from multicap_bt.trees._coordinator._peer import Effort
from multicap_bt.trees._coordinator._reports import take_report
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coordinator._watch import watch_robots
from multicap_bt.trees._coverage._second_looks import tick_off_looks
from multicap_bt.trees._graph import refine_graph, reshape_subareas
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._mapping._merging import mark_hazards
from multicap_bt.trees._nodes import sequence
from multicap_bt.trees._radio._batches import unpack_mask
from multicap_bt.trees._radio._messages import Orders, Report, Stream
from multicap_bt.trees._tours._leases import review_leases, share_out_tours
from multicap_bt.trees._tours._tries import count_tries
from multicap_bt.trees._traffic._releasing import release_paths

_LEASE_IDS = 10**9  # for each robot's deputy, above the coordinator's


class _Nothing:
    """In place of a radio and a clock."""

    def send(self, to: str, data: bytes) -> None: ...

    def receive(self) -> list[bytes]:
        return []

    def now(self) -> float:
        return 0.0


class Deputy:
    """It ticks the coordinator's own leaves. Pixels and cells are flat ids."""

    def __init__(self, briefing: Briefing, name: str, jobs: Jobs, forbidden: bytes) -> None:
        self._name, self._forbidden, layout = name, forbidden, briefing.layout
        briefing = briefing.for_a_deputy()
        if forbidden:
            mask = unpack_mask(forbidden, briefing.forbidden.size).reshape(layout.fine_shape)
            briefing = replace(briefing, forbidden=mask)
        with closing(Journal(None, "")) as unused:
            fleet = FleetState(briefing, _Nothing(), _Nothing(), jobs, unused, 0, fleet_parts)
        fleet.mission.start()
        fleet.lease_ids = count(_LEASE_IDS * (1 + list(fleet.peers).index(name)))
        self._fleet, self._peer, self.survey = fleet, fleet.peers[name], fleet.survey
        self._open = np.zeros(0, np.int64)
        self._listen = sequence("", watch_robots(fleet), mark_hazards(fleet))
        self._refine, self._share_out = refine_graph(fleet), share_out_tours(fleet)
        before = tick_off_looks, reshape_subareas, count_tries, review_leases
        self._review, self._release = sequence("", *(leaf(fleet) for leaf in before)), release_paths(fleet)

    @property
    def version(self) -> int:
        """Of its tiling."""
        return self._fleet.version

    @property
    def has_work(self) -> bool:
        fleet = self._fleet
        is_settling = fleet.anchor(self._name) is None
        return is_settling or bool(self._peer.assignment) or bool(fleet.open_cells().any())

    def learn(self, pixels: LogOdds, seen: Ints, marks: Bytes | None, marked: Ints, covered: Ints) -> None:
        survey = self.survey
        if len(seen):
            survey.merge(seen, pixels.ravel()[seen], is_remembered=True)
        if marks is not None and len(marked := marked[marks.ravel()[marked] == SWEPT]):
            swept, completed = self._fleet.coverage.sweep(marked)
            covered = np.concatenate([covered, completed])
            self._peer.effort.swept += len(swept)
        if len(covered) or 2 * self._peer.effort.swept >= survey.layout.pixels_per_cell**2:
            self._peer.effort = Effort()
            self._fleet.patience.covered_at = self._fleet.worked
        if len(covered):
            survey.cover(covered)

    def forbid(self, forbidden: bytes) -> None:
        """More than it was briefed on. What has been opened again stays shut to it."""
        if forbidden and forbidden != self._forbidden:
            self._forbidden, known = forbidden, self.survey.forbidden.ravel()
            self._fleet.forbid(np.flatnonzero(unpack_mask(forbidden, known.size) & ~known))

    def take_on(self, cells: Bools, looks: list[tuple[int, int]]) -> None:
        """All the work that it is to lead the robot through."""
        self.survey.work_only(cells)
        self._fleet.withdraw_lease(self._name)
        self._fleet.wrap_up.pending = {Look(*look): 0 for look in looks if cells[look[0]]}
        self._open, self._peer.no_work = np.flatnonzero(cells), False

    def refine(self, now: float, report: Report | None) -> str:
        """With a report only while the robot follows it."""
        fleet = self._fleet
        fleet.patience.worked += min(now - fleet.now, 1.0) * bool(report)
        fleet.now = now
        if report:
            empty = Stream()
            report = structs.replace(report, follows=0, pixels=empty, cells=empty, marks=None, notes=[])
            take_report(fleet, self._peer, report)
            self._listen.tick_once()
        self._refine.tick_once()
        return f"{len(fleet.graph.nodes)} subareas"

    def plan(self) -> str:
        self._review.tick_once()
        if not self._peer.assignment and not self._fleet.open_cells().any():
            self._peer.no_work = True
            return "nothing of its share is left within reach"
        self._share_out.tick_once()
        return f"{int(self._fleet.open_cells().sum())} cells of its share are left"

    def orders(self, told: Orders) -> Orders:
        """The coordinator's last word stands, but for the work and the ground."""
        self._release.tick_once()
        peer = self._peer
        lease, release = peer.assignment.lease if peer.assignment else None, release_of(self._fleet, peer)
        return structs.replace(
            told, lease=lease, no_work=peer.no_work, release=release, making_way=False, teammates=[]
        )

    def take_covered(self) -> Ints:
        """The cells of its share that have been closed since the last call."""
        is_covered = self.survey.covered[self._open]
        covered, self._open = self._open[is_covered], self._open[~is_covered]
        return covered

    def correct(self, pixels: LogOdds) -> Ints:
        """Tell the robot's map what a coordinator would. Returns the pixels that were changed."""
        if not self._peer.connection:
            return np.zeros(0, np.int64)
        ids = self._peer.connection.pixels.drain()
        own, theirs = self.survey.pixels.ravel()[ids], pixels.ravel()[ids]
        differs = (is_occupied(own) != is_occupied(theirs)) | ((own == STALE) & (theirs != STALE))
        pixels.ravel()[ids[differs]] = own[differs]
        return ids[differs]

    def seen_tiling(self) -> Tiling:
        """Cells beyond its share pass for covered. Here they are unknown, if the robot never saw them."""
        survey, size = self.survey, self.survey.layout.pixels_per_cell
        tiling, is_unseen = (
            survey.tiling.copy(),
            survey.pixels[size // 2 :: size, size // 2 :: size] == UNSEEN,
        )
        tiling.symbols[is_unseen.ravel() & (tiling.symbols == COVERED)] = UNKNOWN
        return tiling
