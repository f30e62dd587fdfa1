"""Sets what the script broke beside what the operator was told."""

import math
from dataclasses import dataclass

import shapely

from multicap_bt.sim._scenario import Record, Scenario
from multicap_bt.sim._script import DISCS, PLACED, Fault, Kind
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._incidents import Code, Incident

_SIGNS: dict[Kind, tuple[Code, ...]] = {
    "robot_dead": ("robot_silent", "robot_away"),
    "radio_loss": ("robot_silent", "robot_away", "poor_link"),
    "radio_noise": ("poor_link",),
    "coordinator_restart": ("coordinator_restarted",),
    "robot_restart": ("robot_silent", "robot_away", "robot_restarted"),
    "lidar_loss": ("lidar_failed",),
    "imu_loss": ("imu_failed",),
    "pose_jump": ("pose_failed",),
    "drive_stuck": ("drive_stuck",),
    "battery_low": ("battery_low",),
    "emergency_stop": ("emergency_stop",),
    "obstacle": ("obstacle",),
    "door": ("obstacle",),
    "behaviour_error": ("behaviour_failed",),
    "planner_error": ("behaviour_failed", "coordinator_failed"),
    "disk_full": ("journal_failed",),
    "low_obstacle": ("bumped",),
    "drop": ("cliff",),
}
_HOLDS_NOBODY = (*PLACED, "disk_full")
_SEEN_LATE = (
    "obstacle",
    "robot_restarted",
    "coordinator_restarted",
)  # whenever someone next looks or listens
_UNDONE_BY = {"pause": "resume", "stop": "release", "retire": "add"}
_LAG = 2.0  # s after a fault is over in which its signs may still first show


@dataclass(frozen=True, eq=False)
class Episode:
    """A scripted fault with the incidents that it explains, or one incident that no fault explains."""

    fault: Fault | None
    incidents: tuple[int, ...]  # places in Record.incidents, earliest first
    began: float
    over: float  # when both the fault and its incidents were; inf if they outlasted the run
    robots: tuple[str, ...]  # those that it could hold up
    zone: shapely.Polygon | None = None  # that it added


def episodes(scenario: Scenario, record: Record) -> list[Episode]:
    """The faults in the mission's order, then the other incidents."""
    everyone, incidents = tuple(member.name for member in scenario.briefing.team), record.incidents
    found = []
    for fault in scenario.faults:
        signs = [index for index, incident in enumerate(incidents) if _is_sign(scenario, fault, incident)]
        signs.sort(key=lambda index: incidents[index].noticed)
        # An incident that was already open stands for this fault only if no new one does.
        fresh = [index for index in signs if incidents[index].noticed >= fault.at - TICK / 2]
        signs = fresh if fresh or not fault.robot else signs
        if fault.kind in ("robot_restart", "coordinator_restart"):
            restarts = [index for index in signs if incidents[index].code in _SEEN_LATE]
            signs = [index for index in signs if index not in restarts[1:]]
        over = max([_end(fault), *(_cleared(incidents[index]) for index in signs)])
        robots = () if fault.kind in _HOLDS_NOBODY else (fault.robot,) if fault.robot else everyone
        found.append(Episode(fault, tuple(signs), fault.at, over, robots))

    explained = {index for episode in found for index in episode.incidents}
    zones = iter(shapely.Polygon(command.zone) for command in scenario.commands if command.verb == "keep_out")
    for index, incident in enumerate(incidents):
        if index in explained:
            continue
        over, robots = _cleared(incident), (incident.robot,) if incident.robot else ()
        verb = incident.detail.partition(" ")[0] if incident.code == "command" else None
        if verb in _UNDONE_BY:
            undoing = incident.detail.replace(verb, _UNDONE_BY[verb], 1)
            over = next((later.noticed for later in incidents[index:] if later.detail == undoing), math.inf)
            robots = robots or everyone
        zone = next(zones, None) if verb == "keep_out" else None
        found.append(
            Episode(None, (index,), incident.noticed, over, robots if over > incident.noticed else (), zone)
        )
    return found


def footprint(scenario: Scenario, fault: Fault) -> shapely.Polygon:
    """All the ground that an obstacle, a door or a drop ever takes, in the map frame."""
    if fault.kind in DISCS:
        return shapely.LineString([fault.position, fault.position, *fault.path]).buffer(fault.radius)
    frame, (width, height) = scenario.world.frame, fault.size
    x, y = frame.to_local(fault.position)
    door = shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
    return shapely.transform(door, frame.to_map)


def _is_sign(scenario: Scenario, fault: Fault, incident: Incident) -> bool:
    if incident.code not in _SIGNS[fault.kind] or _cleared(incident) < fault.at:
        return False
    if incident.position is not None:
        near = scenario.briefing.layout.cell_size / 2
        return footprint(scenario, fault).distance(shapely.Point(incident.position)) <= near
    is_for_all = fault.robot is None and fault.kind != "planner_error"
    in_time = incident.code in _SEEN_LATE or incident.noticed <= _end(fault) + _LAG
    return in_time and (is_for_all or incident.robot == fault.robot)


def _end(fault: Fault) -> float:
    return math.inf if fault.duration is None else fault.at + fault.duration


def _cleared(incident: Incident) -> float:
    return math.inf if incident.cleared is None else incident.cleared
