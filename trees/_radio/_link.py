"""A robot's side of the radio link, with the maps that it keeps in step."""

import math

import numpy as np

from multicap_bt.hardware import Devices
from multicap_bt.planners._arrays import Bytes, Ints
from multicap_bt.planners._mapping._occupancy import STALE, UNSEEN, LogOdds, is_free
from multicap_bt.planners._mapping._tiling import Tiling
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.trees._briefing import COORDINATOR, Briefing
from multicap_bt.trees._nodes import Answer, phrase
from multicap_bt.trees._parts import Claims
from multicap_bt.trees._radio._batches import BadBatch
from multicap_bt.trees._radio._feeds import Feed
from multicap_bt.trees._radio._messages import Orders
from multicap_bt.trees._radio._post import Post


class Link:
    def __init__(self, briefing: Briefing, name: str, devices: Devices, boot: int) -> None:
        layout = briefing.layout
        self.post: Post[Orders] = Post(
            devices.radio, devices.clock, Orders, briefing.mission_id, name, boot, [COORDINATOR]
        )
        self.pixels: LogOdds = np.zeros(layout.fine_shape, np.int8)
        if briefing.prior is not None:
            self.pixels[:] = briefing.prior
        self._prior = briefing.prior
        self.tiling = Tiling.unknown(layout.rows, layout.cols)
        self.tiling_version, self.pass_number = 0, 1
        self.covered: set[int] = set()  # by this robot
        self.unconfirmed: set[int] = set()  # covered, but the tiling may not show it yet
        self.orders: Orders | None = None
        self.round_trip = 0.0  # s; follows the recent worst
        self._start_feeds()

    @property
    def coordinator(self) -> int | None:
        """The boot of the coordinator that it follows."""
        return self.orders.header.boot if self.orders else None

    def age(self, now: float) -> float:
        """How long ago it sent the newest report that was answered."""
        return now - self.orders.echo if self.orders else math.inf

    def is_unanswered(self, now: float, seconds: float) -> Answer:
        late = self.age(now) > seconds
        return late, phrase("{} answer within {:g} s", "no" if late else "an", seconds)

    def receive(self, now: float, claims: Claims) -> bool:
        """Take in what has arrived, and say whether there are new orders."""
        before = self.orders
        for orders in self.post.receive():
            if orders.answers != self.post.boot or orders.echo > now:
                self.post.dropped["stale"] += 1
            elif not self._is_sound(orders):
                self.post.dropped["malformed"] += 1
            else:
                self._apply(orders, claims)
        if self.orders:
            self.round_trip = max(min(self.age(now), 3.0), self.round_trip * 0.99)
        return self.orders is not before

    def cover(self, cell: int) -> None:
        if cell not in self.covered or (self.tiling.is_open(cell) and cell not in self.unconfirmed):
            self.covered.add(cell)
            self.unconfirmed.add(cell)
            self.cell_feed.mark([cell])

    def _apply(self, orders: Orders, claims: Claims) -> None:
        if orders.pass_number != self.pass_number:
            self.pass_number, self.covered, self.unconfirmed = orders.pass_number, set(), set()
            self._start_cell_feed()
            claims.start_pass()
        if self.orders and orders.header.boot != self.coordinator:
            self._start_feeds()
            claims.retell()
        self.orders = orders
        try:
            for ids, values in self.pixel_feed.take(orders.pixels):
                self.pixels.ravel()[ids] = values.view(np.int8)
            for ids, values in self.cell_feed.take(orders.cells):
                self.tiling.unpack(ids, values)
                self.tiling_version += 1
            if orders.marks and claims.feed and claims.marks is not None:
                for ids, values in claims.feed.take(orders.marks):
                    claims.marks.ravel()[ids] = values
        except BadBatch:
            self.post.dropped["malformed"] += 1
        if self.cell_feed.is_drained:
            self.unconfirmed.clear()

    def _start_feeds(self) -> None:
        """A new coordinator is sent everything that the robot knows."""
        self.pixel_feed = Feed(self._read_pixels, self.pixels.size)
        self._start_cell_feed()
        if self.orders:
            self.pixels[is_free(self.pixels)] = STALE  # a teammate may have stopped anywhere meanwhile
            self.pixel_feed.mark(
                np.flatnonzero(self.pixels != (UNSEEN if self._prior is None else self._prior))
            )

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
