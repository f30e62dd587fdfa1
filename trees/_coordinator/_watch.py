"""The leaves that keep track of which robots are there, and of the ground of those that are not."""

from multicap_bt.planners._traffic._ground import Strip
from multicap_bt.trees._alone._absences import watch_absences
from multicap_bt.trees._coordinator._peer import Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition

ANCHOR_WITHIN = 20.0  # s for a robot to get from where it stands onto a waypoint
_SLACK = 1.0  # s for ticks and for clocks that run at slightly different rates


@action("Watch robots", "standing", "leases")
def watch_robots(fleet: FleetState) -> Result:
    if fleet.limits.alone:
        watch_absences(fleet, [peer for peer in fleet.peers.values() if not is_heard(fleet, peer)])
    for name, peer in fleet.peers.items():
        report = peer.connection.report if peer.connection else None
        heard = is_heard(fleet, peer)
        _update_lifecycle(fleet, peer, heard)
        if report and (driver := fleet.traffic.drivers.get(name)):
            driver.responsive = heard and report.responsive and report.holding is not None
            if _has_stopped_unheard(fleet, peer) or not (report.holding or report.braking):
                _take_out(fleet, peer, driver.ground)
        _watch_anchor(fleet, peer)
        is_out = not (heard and report and report.holding and report.duty != "parked") or peer.is_retired
        if (is_out or peer.adrift_since is not None) and peer.out_since is None:
            peer.out_since = fleet.worked
        elif (
            peer.out_since is not None
            and not is_out
            and name in fleet.workers()
            and _has_no_work(fleet, peer)
        ):
            peer.out_since = None  # it is back, and has nowhere to get to
        if is_out and peer.assignment:
            fleet.withdraw_lease(name)
    absent = [
        f"{name} {p.lifecycle.state}" for name, p in fleet.peers.items() if p.lifecycle.state != "active"
    ]
    return SUCCESS, ", ".join(absent) or "all active"


@condition("Team still joining?", "mission")
def is_joining(fleet: FleetState) -> Answer:
    return fleet.mission.state == "ready", f"the mission is {fleet.mission.state}"


@action("Start when all are accounted for", "standing")
def start_when_accounted_for(fleet: FleetState) -> Result:
    """A robot that has not answered may be driving on ground that an earlier coordinator released."""
    waited = fleet.now - fleet.booted_at
    missing = [
        name
        for name, peer in fleet.peers.items()
        if not _is_accounted_for(fleet, peer)
        and waited
        < max(_time_to_stop(fleet, peer), 0 if fleet.saving.resumed or peer.is_retired else fleet.limits.join)
    ]
    if missing:
        return SUCCESS, f"waiting for {', '.join(missing)}"
    fleet.mission.start()
    return SUCCESS, "started"


def is_heard(fleet: FleetState, peer: Peer) -> bool:
    return peer.connection is not None and fleet.now - peer.connection.heard_at <= fleet.limits.silent


def is_following(fleet: FleetState, peer: Peer) -> bool:
    """Whether it has heard this coordinator, rather than none or an earlier one."""
    return peer.connection is not None and peer.connection.report.follows == fleet.post.boot


def _has_no_work(fleet: FleetState, peer: Peer) -> bool:
    return not peer.assignment and (peer.no_work or not fleet.open_cells().any())


def _is_accounted_for(fleet: FleetState, peer: Peer) -> bool:
    if not peer.connection or not is_following(fleet, peer):
        return False
    report = peer.connection.report
    return peer.member.name in fleet.traffic.drivers or not (report.holding or report.braking)


def _time_to_stop(fleet: FleetState, peer: Peer) -> float:
    """From the last report heard until the robot is sure to be standing, its release having expired."""
    body = peer.member.body
    return fleet.limits.release + body.max_speed / body.max_accel + _SLACK


def _has_stopped_unheard(fleet: FleetState, peer: Peer) -> bool:
    return fleet.now - (peer.connection.heard_at if peer.connection else fleet.booted_at) > _time_to_stop(
        fleet, peer
    )


def _take_out(fleet: FleetState, peer: Peer, ground: Strip) -> None:
    """The robot stands somewhere on its ground. Only a teammate's LiDAR can now free any of it."""
    peer.last_ground = ground
    fleet.traffic.leave(peer.member.name)
    fleet.publish(fleet.survey.doubt(ground))


def _update_lifecycle(fleet: FleetState, peer: Peer, heard: bool) -> None:
    lifecycle, name = peer.lifecycle, peer.member.name
    charging = peer.connection is not None and peer.connection.report.duty == "charging"
    if peer.absence and not peer.is_retired:
        if lifecycle.state != ("lost" if peer.absence.is_overdue else "away"):
            (lifecycle.lose if peer.absence.is_overdue else lifecycle.leave)()
    elif heard and lifecycle.state in ("joining", "silent", "away", "lost"):
        lifecycle.hear()
    elif (
        not heard and lifecycle.state in ("joining", "active", "charging") and fleet.mission.state != "ready"
    ):
        lifecycle.miss()
    elif lifecycle.state == "silent" and _has_stopped_unheard(fleet, peer):
        lifecycle.lose()
    if lifecycle.state == "active" and charging:
        lifecycle.charge()
    elif lifecycle.state == "charging" and not charging:
        lifecycle.charged()
    if lifecycle.state != "joining":
        fleet.log.track("robot_silent", name, lifecycle.state in ("silent", "lost"), fleet.elapsed)
    if fleet.limits.alone:
        fleet.log.track("robot_away", name, lifecycle.state == "away", fleet.elapsed)


def _watch_anchor(fleet: FleetState, peer: Peer) -> None:
    name = peer.member.name
    if name not in fleet.traffic.drivers or fleet.anchor(name) is not None:
        peer.ever_anchored |= name in fleet.traffic.drivers
        peer.adrift_since = None
    elif peer.adrift_since is None:
        peer.adrift_since = fleet.worked
    stranded = peer.adrift_since is not None and fleet.worked - peer.adrift_since >= ANCHOR_WITHIN
    fleet.log.track("no_room", name, stranded, fleet.elapsed)
