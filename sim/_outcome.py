"""Taking stock when a rehearsal ends."""

from collections.abc import Mapping

import numpy as np

from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._coverage._swath import SWEPT
from multicap_bt.sim._obstacles import Obstacles
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._scenario import Record
from multicap_bt.sim._schedule import Schedule
from multicap_bt.sim._script import Kind
from multicap_bt.sim._stations import CoordinatorStation, RobotStation
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._coordinator._state import HEARD, SILENT, FleetState
from multicap_bt.trees._coverage._certainty import certainty
from multicap_bt.trees._coverage._ending import cells_left

_DISABLING: tuple[Kind, ...] = (
    "radio_loss",
    "lidar_loss",
    "imu_loss",
    "pose_jump",
    "drive_stuck",
    "emergency_stop",
)


def make_record(
    poses: Floats,
    coordinator: CoordinatorStation,
    robots: Mapping[str, RobotStation],
    arena: Arena,
    things: Obstacles,
    schedule: Schedule,
) -> Record:
    fleet, times = coordinator.runner.fleet, np.round(np.arange(len(poses)) * TICK, 6)
    survey, shape = fleet.survey, (fleet.layout.rows, fleet.layout.cols)
    reached = fleet.graph.reach(np.flatnonzero(survey.covered))
    # What went away after the robots began their last look round was still there for all they could know.
    looked_from = times[-1] if fleet.wrap_up.began_at is None else fleet.wrap_up.began_at
    obstacles, final_free = things.standing_since(looked_from)
    out_of_work, immobile = _casualties(fleet, robots, schedule)
    return Record(
        outcome=fleet.mission.state,
        reason=fleet.reason,
        times=times,
        poses=poses,
        contacts=tuple(arena.contacts),
        subareas=np.where(reached, fleet.graph.node_of, -1).reshape(shape),
        claimed=survey.covered.reshape(shape).copy(),
        left={reason: cells.reshape(shape) for reason, cells in cells_left(fleet).items() if cells.any()},
        incidents=tuple(fleet.log.incidents),
        findings=tuple(fleet.findings.all),
        dropped=dict(sum((robot.dropped for robot in robots.values()), coordinator.dropped)),
        out_of_work=out_of_work,
        immobile=immobile,
        obstacles=obstacles,
        final_free=final_free,
        final_forbidden=None if survey.forbidden is fleet.briefing.forbidden else survey.forbidden,
        certainty=certainty(fleet),
        fine_map=survey.pixels,
        swept=None if fleet.coverage.marks is None else fleet.coverage.marks == SWEPT,
        tools=np.array([robot.tool.log for robot in robots.values()], bool).T,
        passes_began=tuple(fleet.passes.began_at),
        pose_error=max(robot.drift.greatest for robot in robots.values()),
        bumps=tuple(arena.hazards.bumps),
        heard=fleet.sharing.reception.reshape(shape) == HEARD,
        silent=fleet.sharing.reception.reshape(shape) == SILENT,
        drops=things.drops_since(looked_from),
    )


def _casualties(
    fleet: FleetState, robots: Mapping[str, RobotStation], schedule: Schedule
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Judged by the faults and the operator's word, so a robot that quits by mistake is not excused."""
    out_of_work, immobile = [], []
    lost = {each.robot for each in fleet.log.incidents if each.code == "pose_failed" and each.cleared is None}
    for name, station in robots.items():
        peer, robot = fleet.peers[name], station.runner.robot
        faults = {kind for kind in _DISABLING if schedule.on(kind, name)}
        if name not in lost:  # it may take a small jump in its stride, and then must go on working
            faults.discard("pose_jump")
        broken = not station.is_up or faults
        if broken or peer.stopped or peer.is_retired or (robot.safety.failure and not robot.road.ground):
            immobile.append(name)
        if name in immobile or robot.errands.duty == "parked":
            out_of_work.append(name)
    return tuple(out_of_work), tuple(immobile)
