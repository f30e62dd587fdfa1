"""The operator's end of the link: commands go out one at a time, until each has a receipt."""

from collections import deque
from collections.abc import Sequence

from multicap_bt.hardware import Clock, Radio
from multicap_bt.planners._layout import Point
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR, Verb
from multicap_bt.trees._messages import Command, Receipt
from multicap_bt.trees._post import Post


class Operator:
    def __init__(self, mission_id: str, radio: Radio, clock: Clock, boot: int) -> None:
        self.post: Post[Receipt] = Post(radio, clock, Receipt, mission_id, OPERATOR, boot, [COORDINATOR])
        self.receipts: list[Receipt] = []
        self._waiting: deque[tuple[Verb, str | None, list[Point]]] = deque()

    @property
    def is_done(self) -> bool:
        return not self._waiting

    def command(self, verb: Verb, robot: str | None = None, zone: Sequence[Point] = ()) -> None:
        self._waiting.append((verb, robot, list(zone)))

    def tick(self) -> None:
        for receipt in self.post.receive():
            if self._waiting and (receipt.answers, receipt.id) == (self.post.boot, len(self.receipts)):
                self.receipts.append(receipt)
                self._waiting.popleft()
        if self._waiting:
            verb, robot, zone = self._waiting[0]
            command = Command(
                header=self.post.header(), id=len(self.receipts), verb=verb, robot=robot, zone=zone
            )
            self.post.send(COORDINATOR, command)
