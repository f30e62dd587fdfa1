"""The leaf that keeps a covered mission open while a user's branches have something to finish."""

from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coordinator._watch import is_heard
from multicap_bt.trees._nodes import FAILURE, SUCCESS, Result, action


@action("Let your branches finish")
def let_branches_finish(fleet: FleetState) -> Result:
    """For `limits.wait` from the last headway on an errand, since a branch may never stop running."""
    own, is_news = fleet.branches, not fleet.branches.is_covered
    if is_news or own.waited_from < fleet.patience.covered_at:
        own.is_covered, own.waited_from = True, fleet.worked
    busy = [
        name
        for name, peer in fleet.peers.items()
        if peer.connection and (peer.connection.report.busy or peer.connection.report.notes)
    ]
    busy += ["the coordinator"] * (own.are_running or (is_news and own.are_present))
    if busy and fleet.worked - own.waited_from < fleet.limits.wait:
        return SUCCESS, f"waiting for {', '.join(busy)}"
    own.unfinished = [name for name in busy if name not in fleet.peers or is_heard(fleet, fleet.peers[name])]
    return FAILURE, f"gave up on {', '.join(busy)}" if busy else "none has anything to finish"
