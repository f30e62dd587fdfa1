"""A robot's side of the radio link, with the maps that it keeps in step."""

import math
from dataclasses import dataclass, field

import numpy as np

from multicap_bt.hardware import Devices
from multicap_bt.planners._arrays import Bytes, Ints
from multicap_bt.planners._mapping._occupancy import STALE, UNSEEN, LogOdds, is_free
from multicap_bt.planners._mapping._tiling import Tiling
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.trees._briefing import COORDINATOR, Briefing
from multicap_bt.trees._lifecycles import Phase
from multicap_bt.trees._nodes import Answer, phrase
from multicap_bt.trees._parts import Claims
from multicap_bt.trees._radio._batches import BadBatch, unpack_mask
from multicap_bt.trees._radio._feeds import Feed
from multicap_bt.trees._radio._messages import Orders, Share
from multicap_bt.trees._radio._post import Post


@dataclass
class MapChanges:
    """Ids of what has changed in a robot's maps, whoever changed it."""

    pixels: list[Ints] = field(default_factory=list)
    marks: list[Ints] = field(default_factory=list)
    cells: list[Ints] = field(default_factory=list)  # that it covered


class Link:
    """While the robot is alone, `orders` and `tiling` are its deputy's. Otherwise they are as it was told."""

    def __init__(self, briefing: Briefing, name: str, devices: Devices, boot: int) -> None:
        layout = briefing.layout
        self.post: Post[Orders] = Post(
            devices.radio, devices.clock, Orders, briefing.mission_id, name, boot, [COORDINATOR]
        )
        self.pixels: LogOdds = np.zeros(layout.fine_shape, np.int8)
        if briefing.prior is not None:
            self.pixels[:] = briefing.prior
        self._prior = briefing.prior
        self.tiling = self.told_tiling = Tiling.unknown(layout.rows, layout.cols)
        self.tiling_version, self.pass_number = 0, 1
        self.covered: set[int] = set()  # by this robot
        self.unconfirmed: set[int] = set()  # covered, but the tiling may not show it yet
        self.orders: Orders | None = None
        self.told: Orders | None = None
        self.told_at = -math.inf
        self.last_phase: Phase = "ready"  # but for that of a coordinator which is only starting again
        self.share: Share | None = None
        self.share_number = 0  # if it is this coordinator's
        self.changes = MapChanges() if briefing.limits.alone else None  # since the deputy last took them
        self.is_alone = False
        self.round_trip = 0.0  # s; follows the recent worst
        self._start_feeds()

    @property
    def coordinator(self) -> int | None:
        """The boot of the coordinator that it follows."""
        return self.told.header.boot if self.told else None

    def age(self, now: float) -> float:
        """How long ago it sent the newest report that was answered."""
        return now - self.told.echo if self.told else math.inf

    def is_unanswered(self, now: float, seconds: float) -> Answer:
        if self.is_alone:
            return False, "its deputy answers"
        late = self.age(now) > seconds
        return late, phrase("{} answer within {:g} s", "no" if late else "an", seconds)

    def receive(self, now: float, claims: Claims) -> bool:
        """Take in what has arrived, and say whether there are new orders."""
        before = self.told
        for orders in self.post.receive():
            if orders.answers != self.post.boot or orders.echo > now:
                self.post.dropped["stale"] += 1
            elif not self._is_sound(orders):
                self.post.dropped["malformed"] += 1
            else:
                self._apply(orders, claims)
                self.told_at = now
        if self.told and not self.is_alone:
            self.orders = self.told
            self.round_trip = max(min(self.age(now), 3.0), self.round_trip * 0.99)
        return self.told is not before

    def cover(self, cell: int) -> None:
        if cell not in self.covered or (self.tiling.is_open(cell) and cell not in self.unconfirmed):
            self.unconfirmed.add(cell)
            self.tell_covered(np.array([cell]))

    def tell_covered(self, cells: Ints) -> None:
        self.covered.update(cells.tolist())
        self.cell_feed.mark(cells)
        if self.changes:
            self.changes.cells.append(cells)

    def tell_pixels(self, ids: Ints) -> None:
        self.pixel_feed.mark(ids)
        if self.changes:
            self.changes.pixels.append(ids)

    def note_marks(self, ids: Ints) -> None:
        if self.changes:
            self.changes.marks.append(ids)

    def _apply(self, orders: Orders, claims: Claims) -> None:
        if orders.pass_number != self.pass_number:
            self.pass_number, self.covered, self.unconfirmed = orders.pass_number, set(), set()
            self._start_cell_feed()
            claims.start_pass()
            if self.changes:
                self.changes.cells.clear()
        if self.told and orders.header.boot != self.coordinator:
            self._start_feeds()
            claims.retell()
            self.share_number = 0
        self.told = orders
        self.last_phase = self.last_phase if orders.phase == "ready" else orders.phase
        try:
            for ids, values in self.pixel_feed.take(orders.pixels):
                self.pixels.ravel()[ids] = values.view(np.int8)
                if self.changes:
                    self.changes.pixels.append(ids)
            for ids, values in self.cell_feed.take(orders.cells):
                self.told_tiling.unpack(ids, values)
                self.tiling_version += not self.is_alone
            if orders.marks and claims.feed and claims.marks is not None:
                for ids, values in claims.feed.take(orders.marks):
                    claims.marks.ravel()[ids] = values
                    self.note_marks(ids)
            if self.changes and orders.share and orders.share.number != self.share_number:
                self._take_share(orders.share)
        except BadBatch:
            self.post.dropped["malformed"] += 1
        if self.cell_feed.is_drained:
            self.unconfirmed.clear()

    def _take_share(self, share: Share) -> None:
        cells, pixels = len(self.told_tiling.symbols), self.pixels.size
        unpack_mask(share.cells, cells)
        if share.forbidden and not (self.share and self.share.forbidden == share.forbidden):
            unpack_mask(share.forbidden, pixels)
        if any(cell >= cells or pixel >= pixels for cell, pixel in share.looks):
            raise BadBatch
        self.share, self.share_number = share, share.number

    def _start_feeds(self) -> None:
        """A new coordinator is sent everything that the robot knows."""
        self.pixel_feed = Feed(self._read_pixels, self.pixels.size)
        self._start_cell_feed()
        if self.told:
            self.pixels[is_free(self.pixels)] = STALE  # a teammate may have stopped anywhere meanwhile
            self.tell_pixels(np.flatnonzero(self.pixels != (UNSEEN if self._prior is None else self._prior)))

    def _start_cell_feed(self) -> None:
        self.cell_feed = Feed(lambda ids: np.ones(len(ids), np.uint8), len(self.tiling.symbols))
        self.cell_feed.mark(sorted(self.covered))

    def _read_pixels(self, ids: Ints) -> Bytes:
        return self.pixels.ravel()[ids].view(np.uint8)

    def _is_sound(self, orders: Orders) -> bool:
        lease, count = orders.lease, len(self.tiling.symbols)
        for cell, _ in orders.release.steps if orders.release else ():
            if not NO_CELL <= cell < count:
                return False
        if lease and max((*lease.cells, *lease.visit, lease.exit or 0)) >= count:
            return False
        return (orders.go_to or 0) < count
