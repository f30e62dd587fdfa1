"""The operator's end of the link: commands go out one at a time, until each has a receipt.

One is repeated until it is on the coordinator's disk, and given again if the coordinator restarts first.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from multicap_bt.hardware import Clock, Radio
from multicap_bt.planners._arrays import Point
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR, Verb
from multicap_bt.trees._radio._messages import Command, Receipt
from multicap_bt.trees._radio._post import Post


@dataclass
class _Order:
    id: int
    verb: Verb
    robot: str | None
    zone: list[Point]
    receipt: Receipt | None = None


class Operator:
    def __init__(self, mission_id: str, radio: Radio, clock: Clock, boot: int) -> None:
        self.post: Post[Receipt] = Post(radio, clock, Receipt, mission_id, OPERATOR, boot, [COORDINATOR])
        self.receipts: list[Receipt] = []  # the first for each command
        self._waiting: deque[_Order] = deque()
        self._unsaved: list[_Order] = []
        self._ids = count()
        self._coordinator: int | None = None  # the boot of the one that last answered

    @property
    def is_done(self) -> bool:
        return not self._waiting

    @property
    def is_saved(self) -> bool:
        """Whether every command has been answered, and would outlive a power cut."""
        return not (self._waiting or self._unsaved)

    @property
    def unanswered(self) -> list[tuple[Verb, str | None, list[Point]]]:
        return [(order.verb, order.robot, order.zone) for order in self._waiting]

    def command(self, verb: Verb, robot: str | None = None, zone: Sequence[Point] = ()) -> None:
        self._waiting.append(_Order(next(self._ids), verb, robot, list(zone)))

    def tick(self) -> None:
        for receipt in self.post.receive():
            if receipt.answers == self.post.boot:
                self._take(receipt)
        if order := next(iter(self._waiting or self._unsaved[-1:]), None):
            header = self.post.header()
            self.post.send(
                COORDINATOR,
                Command(header=header, id=order.id, verb=order.verb, robot=order.robot, zone=order.zone),
            )

    def _take(self, receipt: Receipt) -> None:
        if receipt.header.boot != self._coordinator and self._unsaved:
            self._waiting.extendleft(reversed(self._unsaved))
            self._unsaved = []
            for order in self._waiting:  # new ids, so that all are carried out again in their order
                order.id = next(self._ids)
        self._coordinator = receipt.header.boot
        if self._waiting and receipt.id == self._waiting[0].id:
            order = self._waiting.popleft()
            self.receipts += [] if order.receipt else [receipt]
            order.receipt = receipt
            self._unsaved.append(order)
        if receipt.is_saved and self._unsaved and receipt.id == self._unsaved[-1].id:
            self._unsaved = []
