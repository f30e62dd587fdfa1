"""What a user's branch on the coordinator can have the fleet do."""

from collections.abc import Sequence

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._paths._errands import cell_for
from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.trees._branches._values import Number, checked, current, label, shown
from multicap_bt.trees._coordinator._peer import Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coordinator._view import FleetView, checked_verb
from multicap_bt.trees._coordinator._watch import is_following
from multicap_bt.trees._nodes import FAILURE, RUNNING, SUCCESS, Result
from multicap_bt.trees._radio._messages import Call


class Send(Behaviour):
    """Take a robot off its work, by default the nearest, and send it to a place in the map frame.

    It succeeds when the robot has arrived and has done what its `WhenSent` for this task has it do.
    """

    def __init__(
        self,
        fleet: FleetView,
        x: Number,
        y: Number,
        task: str = "",
        robot: str | None = None,
        *,
        name: str = "",
    ) -> None:
        self._view, self._x, self._y = fleet, checked(x, "x"), checked(y, "y")
        self._task, self._wanted = task and label(task, "task"), robot
        super().__init__(name or f"Send {robot or 'the nearest'} to ({shown(self._x)}, {shown(self._y)})")
        self._place: Point = 0.0, 0.0
        self._peer: Peer | None = None

    def initialise(self) -> None:
        self._place = self._view._fleet.layout.frame.local_pose(current(self._x), current(self._y), 0.0)[:2]

    def update(self) -> Status:
        status, self.feedback_message = self._follow(self._peer) if self._peer else self._choose()
        return status

    def terminate(self, new_status: Status) -> None:
        if self._peer:
            self._peer.call = None
        self._peer = None

    def _choose(self) -> Result:
        fleet = self._view._fleet
        if self._wanted is not None and self._wanted not in fleet.peers:
            return FAILURE, f"the mission has no robot {self._wanted}"
        if max(map(abs, self._place)) > 1e8:
            return FAILURE, "the place is outside the area"
        if not (free := self._free()):
            may_come = any(
                not _is_out(fleet, peer) for name, peer in fleet.peers.items() if self._wanted in (None, name)
            )
            return (RUNNING, "waiting for a robot to be free") if may_come else (FAILURE, "no robot can go")
        goal = cell_for(fleet.survey.tiling, fleet.layout, self._place)
        path = None if goal is None else shortest_path(fleet.survey.tiling, goal, list(free))
        peer = self._peer = free[path[-1] if path else next(iter(free))]  # with no way, the robot says why
        peer.call = Call(next(fleet.branches.call_ids), self._place, self._task)
        fleet.withdraw_lease(peer.member.name)
        return RUNNING, f"{peer.member.name} is on its way"

    def _follow(self, peer: Peer) -> Result:
        name, answer = peer.member.name, peer.connection and peer.connection.report.answer
        if answer and peer.call and answer[0] == peer.call.id and is_following(self._view._fleet, peer):
            return (FAILURE, f"{name}: {answer[1]}") if answer[1] else (SUCCESS, f"{name} has been there")
        if peer.lifecycle.state not in ("active", "silent") and self._free():
            self.terminate(FAILURE)
            return self._choose()
        if _is_out(self._view._fleet, peer):
            return FAILURE, f"{name} is out of service"
        return RUNNING, f"{name} is on its way"

    def _free(self) -> dict[int, Peer]:
        """By the cell at which its path ends."""
        peers, anchors = self._view._fleet.peers, self._view._fleet.workers()
        return {
            cell: peers[name]
            for name, cell in anchors.items()
            if peers[name].lifecycle.state == "active" and not peers[name].call
            if name == self._wanted or (self._wanted is None and not _is_occupied(peers[name]))
        }


def _is_out(fleet: FleetState, peer: Peer) -> bool:
    """A radio outage is waited out."""
    connection = peer.connection
    is_gone = fleet.now - (connection.heard_at if connection else fleet.booted_at) > fleet.limits.wait / 2
    return is_gone or peer.is_retired or (connection is not None and connection.report.duty == "parked")


def _is_occupied(peer: Peer) -> bool:
    report = peer.connection and peer.connection.report
    return not report or peer.stopped or bool(report.troubles) or bool(report.busy and report.busy.is_long)


class GiveCommand(Behaviour):
    """Give an operator's command. It fails if that is refused."""

    def __init__(
        self,
        fleet: FleetView,
        verb: str,
        robot: str | None = None,
        zone: Sequence[tuple[float, float]] = (),
        *,
        name: str = "",
    ) -> None:
        super().__init__(name or f"Command: {verb} {robot or ''}".strip())
        self._view, self._command = fleet, (checked_verb(verb), robot, zone)

    def update(self) -> Status:
        refusal = self._view.command(*self._command)
        self.feedback_message = refusal or "done"
        return FAILURE if refusal else SUCCESS


class EndMission(Behaviour):
    """End the mission for this reason, as `complete` or else as `incomplete`."""

    def __init__(
        self, fleet: FleetView, reason: str, complete: bool = True, *, name: str = "End the mission"
    ) -> None:
        super().__init__(name)
        self._view, self.feedback_message, self._is_complete = fleet, reason, complete

    def update(self) -> Status:
        self._view.end(self.feedback_message, self._is_complete)
        return SUCCESS
