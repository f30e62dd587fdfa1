"""The leaves that carry out the operator's commands."""

import math

import msgspec
import numpy as np
import shapely

from multicap_bt.planners._mapping._pixels import pixels_in
from multicap_bt.planners._mapping._tiling import OBSTACLE, UNKNOWN
from multicap_bt.planners._paths._joins import Targets
from multicap_bt.trees._coordinator._peer import Peer
from multicap_bt.trees._coordinator._state import FleetState, Homing, KeepOut
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition
from multicap_bt.trees._radio._messages import Command, Receipt

_LEAVE_WITHIN = 60.0  # s; a robot still in a new zone by then stands where it is


@action("Obey the operator", "commands", "paused", "stopped")
def obey_operator(fleet: FleetState) -> Result:
    commands = fleet.commands
    inbox, commands.inbox = commands.inbox, []
    for command in inbox:
        if (key := (command.header.boot, command.id)) not in commands.obeyed:
            commands.obeyed[key] = obey(fleet, command)
        commands.receipts.append(
            Receipt(header=fleet.post.header(), answers=key[0], id=key[1], refusal=commands.obeyed[key])
        )
    return SUCCESS, f"{len(commands.obeyed)} commands so far"


@action("Apply pauses and stops", "mission", "paused", "stopped")
def apply_holds(fleet: FleetState) -> Result:
    mission = fleet.mission
    if mission.state == "stopped" and not fleet.commands.stopped:
        mission.release()
    if mission.state == "paused" and not fleet.commands.paused:
        mission.resume()
    if mission.state != "stopped" and fleet.commands.stopped:
        mission.stop()
    if mission.state == "running" and fleet.commands.paused:
        mission.pause()
    return SUCCESS, ""


@condition("Paused or stopped?", "mission", "paused", "stopped", "standing")
def is_held(fleet: FleetState) -> Answer:
    if fleet.mission.state != "running":
        return True, f"the mission is {fleet.mission.state}"
    is_stopped = awaits_release(fleet)
    return is_stopped, "every robot that could work is stopped" if is_stopped else "the mission is running"


@action("Hold the fleet")
def hold_fleet(fleet: FleetState) -> Result:
    fleet.patience.worked -= fleet.patience.last_tick
    return SUCCESS, "releasing nothing"


@action("Clear new keep-out zones", "zones being left")
def clear_zones(fleet: FleetState) -> Result:
    """A zone closes to newcomers at once, and becomes an obstacle when the last robot has left it."""
    survey, drivers = fleet.survey, fleet.traffic.drivers
    for peer in fleet.peers.values():
        peer.go_to = peer.turn = None
    for zone in fleet.commands.keep_outs:
        grounds = [driver.ground for driver in drivers.values()]
        grounds += [
            peer.last_ground for peer in fleet.peers.values() if peer.last_ground and not peer.is_retired
        ]
        if (
            all(_gap(list(ground.points), zone) >= survey.clearance for ground in grounds)
            or fleet.worked - zone.since > _LEAVE_WITHIN
        ):
            zone.pixels = pixels_in(survey.layout, zone.shape)
            fleet.forbid(zone.pixels)
    fleet.traffic.closed = closed = {cell for zone in fleet.commands.keep_outs for cell in zone.cells}
    for name in drivers if closed else ():
        if (anchor := fleet.anchor(name)) in closed and anchor is not None:
            free = np.flatnonzero(~np.isin(survey.tiling.symbols, (OBSTACLE, UNKNOWN))).tolist()
            way_out = Targets(survey.tiling, [cell for cell in free if cell not in closed]).nearest(anchor)
            fleet.peers[name].go_to = way_out[0] if way_out else None
    return SUCCESS, f"{len(fleet.commands.keep_outs)} still to be left"


def awaits_release(fleet: FleetState) -> bool:
    """Whether no robot can work, and some could if a person released its stop."""
    stopped = {
        name
        for name, peer in fleet.peers.items()
        if peer.lifecycle.state in ("active", "charging")
        and peer.connection
        and (peer.stopped or any(t.code == "emergency_stop" for t in peer.connection.report.troubles))
    }
    if not stopped:
        return False
    rejoining = any(
        peer.adrift_since is not None or peer.is_awaited
        for name, peer in fleet.peers.items()
        if name not in stopped
    )
    return stopped.issuperset(fleet.workers()) and not rejoining


def obey(fleet: FleetState, command: Command, remark: str = "") -> str | None:
    """Carry it out and save it, or return why not."""
    if not (refusal := _refusal(fleet, command)):
        carry_out(fleet, command)
        fleet.commands.last += 1
        fleet.saving.unsaved.commands[fleet.commands.last] = msgspec.json.encode(command)
        what = f"{command.verb} {command.robot or ''}".strip()
        fleet.log.note("command", command.robot, fleet.elapsed, f"{what}, {remark}" if remark else what)
    return refusal


def carry_out(fleet: FleetState, command: Command) -> None:
    verb, peer = command.verb, fleet.peers.get(command.robot or "")
    if verb == "dock" or (verb == "resume" and not fleet.commands.paused):
        for each in [peer] if peer and verb == "dock" else fleet.peers.values():
            _set_docked(fleet, each, verb == "dock" and not each.is_retired)
    elif verb in ("pause", "resume"):
        fleet.commands.paused = verb == "pause"
    elif verb in ("stop", "release") and peer:
        peer.stopped = verb == "stop"
    elif verb in ("stop", "release"):
        fleet.commands.stopped = verb == "stop"
    elif verb == "abort":
        fleet.reason = "The operator aborted the mission."
        fleet.mission.abort()
    elif verb == "keep_out":
        fleet.commands.zones.append(_zone(fleet, command))
    elif verb == "reopen":
        for zone in [zone for zone in fleet.commands.zones if zone.corners == command.zone]:
            fleet.commands.zones.remove(zone)
            if zone.pixels is not None:
                fleet.allow(zone.pixels)
    elif verb == "retire" and peer and not peer.is_retired:
        peer.lifecycle.retire()
        _set_docked(fleet, peer, False)
    elif verb == "add" and peer and peer.is_docked:
        _set_docked(fleet, peer, False)
    elif verb == "add" and peer and peer.is_retired:
        peer.lifecycle.enlist()
        peer.out_since = fleet.worked


def _set_docked(fleet: FleetState, peer: Peer, is_docked: bool) -> None:
    if peer.is_docked != is_docked:
        peer.is_docked, peer.no_work, fleet.commands.recall = is_docked, False, Homing()


def _refusal(fleet: FleetState, command: Command) -> str | None:
    if fleet.mission.state in ENDED:
        return f"The mission is already {fleet.mission.state}."
    if (command.robot is not None or command.verb in ("retire", "add")) and command.robot not in fleet.peers:
        return f"Name one of the mission's robots: {', '.join(fleet.peers)}."
    if command.verb == "dock" and command.robot and fleet.peers[command.robot].is_retired:
        return f"{command.robot} is retired. Add it first."
    if command.verb == "keep_out" and not (len(command.zone) >= 3 and shapely.Polygon(command.zone).is_valid):
        return "A zone needs at least three corners, and must not cross itself."
    if command.verb == "reopen" and all(zone.corners != command.zone for zone in fleet.commands.zones):
        return "No added keep-out zone has these corners. Give them as they were given to keep_out."
    return None


def _zone(fleet: FleetState, command: Command) -> KeepOut:
    layout = fleet.layout
    shape = shapely.Polygon(layout.frame.to_local(command.zone))
    row, col = np.divmod(np.arange(layout.cell_count), layout.cols)
    # Wide enough that no leg between two cells outside it comes near the zone.
    near = shape.buffer(fleet.survey.clearance + layout.cell_size / math.sqrt(2))
    inside = shapely.contains_xy(near, (col + 0.5) * layout.cell_size, (row + 0.5) * layout.cell_size)
    return KeepOut(command.zone, shape, set(np.flatnonzero(inside).tolist()), fleet.worked)


def _gap(points: list[tuple[float, float]], zone: KeepOut) -> float:
    return shapely.LineString([*points, points[-1]]).distance(zone.shape)
