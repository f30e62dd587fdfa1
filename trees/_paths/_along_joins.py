"""The navigator that goes from waypoint to waypoint."""

from collections.abc import Callable

from multicap_bt.trees._jobs import Memo
from multicap_bt.trees._radio._messages import MAX_PATH, Request
from multicap_bt.trees._robot._state import RobotState


class AlongJoins:
    lead, leg_cells = 0.0, 1

    def __init__(self, robot: RobotState) -> None:
        self._robot, self._asked = robot, Memo[Request]()

    def travel(
        self, lease: int, goal: object, find_path: Callable[[], list[int] | None], ends: object = None
    ) -> None:
        self.ask(lease, (goal, ends), lambda: (find_path() or [])[1:])

    def ask(self, lease: int, purpose: object, plan: Callable[[], list[int]]) -> None:
        """Ask for ground through the cells that follow the end of the released path."""
        robot, after = self._robot, self._robot.held.last
        basis = lease, purpose, after, robot.link.tiling_version
        robot.intents.request = self._asked.get(basis, lambda: Request(lease, after, plan()[:MAX_PATH]))

    def pull_in(self, goal: int) -> bool:
        return False

    def note_snag(self) -> None:
        """The leg is cut from the tiling, which is all that this plans on."""

    def start_afresh(self) -> None:
        self._asked = Memo()
