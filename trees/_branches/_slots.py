"""The place in each tree for a user's branches. The first of them that does not fail has the turn."""

from py_trees.common import Status

from multicap_bt.trees._branches._asks import Asks
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._nodes import FAILURE, RUNNING, SUCCESS, Wrapper, describe
from multicap_bt.trees._robot._state import RobotState

YOUR_BRANCHES = "Your branches"
_NOTHING = Asks()


class StandOrDrive(Wrapper[RobotState]):
    """Passes on its child's status, so that the robot stands. If that asks to move, it fails."""

    title = "Stand, unless asked to move"

    def run(self) -> Status:
        robot, own = self._state, self._state.branches
        own.are_ticking = True
        try:
            status = self.run_child()
        finally:
            own.are_ticking = False
        if status is RUNNING and own.busy_since is not None:
            own.is_long |= robot.now - own.busy_since > robot.limits.hand_back
        elif robot.asks.wish or robot.asks.waits:
            own.busy_since = robot.now if own.busy_since is None else own.busy_since
        else:
            own.busy_since, own.is_long = None, False
        self.status = FAILURE if robot.asks.wish else status
        return self.status


def settle_asks(robot: RobotState) -> Asks | None:
    """After a robot's tick. Returns what was asked in it, if anything was."""
    asks, own = robot.asks, robot.branches
    if own.trip and robot.intents.velocity is not None and not (asks.wish or robot.call):
        own.trip = None
    if asks == _NOTHING:
        return None
    own.notes += asks.notes
    if asks.answer is not None and (call := robot.call):
        own.answered = call, asks.answer
    robot.asks = Asks()
    return asks


class Alongside(Wrapper[FleetState]):
    """Ticks its child while the mission is under way, paused or not. It succeeds, so the work goes on."""

    title = "Alongside the work"

    def run(self) -> Status:
        fleet, own = self._state, self._state.branches
        own.are_present, own.are_running, self.status = bool(self.children[0].children), False, SUCCESS
        if not own.are_present or fleet.mission.state in ("ready", *ENDED):
            self.stop_child()
            return SUCCESS
        try:
            own.are_running, self.feedback_message = self.run_child() is RUNNING, ""
        except Exception as error:
            self.feedback_message, own.failed_at = describe(error), fleet.now
            self.stop_child()
        is_failing = fleet.now - own.failed_at < fleet.limits.retry
        fleet.log.track("branch_failed", None, is_failing, fleet.elapsed, self.feedback_message)
        return SUCCESS
