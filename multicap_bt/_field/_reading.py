"""All that the field's hosts read of the trees' state."""

import zlib
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from multicap_bt.planners._arrays import Bools, Floats, Ints
from multicap_bt.planners._coverage._swath import SWEPT, UNSWEPT
from multicap_bt.planners._graph._subareas import State
from multicap_bt.planners._mapping._occupancy import LogOdds, is_free, is_occupied
from multicap_bt.planners._mapping._tiling import UNCOVERED
from multicap_bt.trees._coordinator._commands import awaits_release
from multicap_bt.trees._coordinator._runner import CoordinatorRunner
from multicap_bt.trees._coordinator._state import HEARD, SILENT
from multicap_bt.trees._coordinator._watch import is_following, is_heard
from multicap_bt.trees._coverage._certainty import certainty
from multicap_bt.trees._coverage._ending import cells_left
from multicap_bt.trees._coverage._gauge import FloorGauge
from multicap_bt.trees._coverage._homing import awaits_work
from multicap_bt.trees._coverage._passes import tally_zones
from multicap_bt.trees._findings import Finding
from multicap_bt.trees._incidents import RESPONSES, Incident
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._radio._bulletins import Account, Status
from multicap_bt.trees._robot._runner import RobotRunner

_ALL_LEFT_AFTER = 1.0  # s without a report


def robot_outcome(runner: RobotRunner) -> str | None:
    """How the mission ended, once the robot has been told and has come to rest."""
    robot = runner.robot
    orders = robot.link.orders
    return orders.phase if orders and orders.phase in ENDED and robot.is_at_rest else None


def robot_troubles(runner: RobotRunner) -> list[str]:
    robot = runner.robot
    details = dict(robot.senses.troubles)
    if robot.senses.emergency_stop:
        details["emergency_stop"] = ""
    if robot.safety.failure:
        details["behaviour_failed"] = robot.safety.failure.detail
    troubles = [Incident(code, robot.name, 0.0, detail).text for code, detail in details.items()]
    if robot.link.age(robot.now) > robot.limits.silent:
        troubles.append("The coordinator is not answering")
    if alarm := robot.link.post.recent_alarm(robot.now):
        troubles.append(Incident("message_refused", robot.name, 0.0, alarm).text)
    return troubles


def fleet_outcome(runner: CoordinatorRunner) -> str | None:
    state = runner.fleet.mission.state
    return state if state in ENDED else None


def has_team_left(runner: CoordinatorRunner) -> bool:
    fleet = runner.fleet
    heard = [peer.connection.heard_at for peer in fleet.peers.values() if peer.connection]
    return fleet.now - max(heard, default=fleet.booted_at) > _ALL_LEFT_AFTER


def incidents(runner: CoordinatorRunner) -> list[Incident]:
    return runner.fleet.log.incidents


def findings(runner: CoordinatorRunner) -> list[Finding]:
    return list(runner.fleet.findings.all)


def open_incidents(runner: CoordinatorRunner) -> list[tuple[Incident, str]]:
    """Each with what is being done about it."""
    return [(each, RESPONSES[each.code].action) for each in incidents(runner) if each.cleared is None]


def count_cells(runner: CoordinatorRunner) -> tuple[int, int]:
    """Those covered, and those that may still have to be."""
    return int(runner.fleet.survey.covered.sum()), runner.fleet.count_open()


def measure_floor(runner: CoordinatorRunner, gauge: FloorGauge) -> tuple[float, float] | None:
    swept = gauge.swept(runner.fleet)
    return None if swept is None else (swept, gauge.unswept(runner.fleet))


def status(
    runner: CoordinatorRunner, time: float, cells: tuple[int, int], floor: tuple[float, float] | None
) -> Status:
    fleet = runner.fleet
    phase = fleet.mission.state
    return Status(
        mission=fleet.briefing.mission_id,
        time=time,
        phase=phase,
        reason=fleet.reason,
        is_held=phase in ("paused", "stopped")
        or (phase == "running" and (awaits_release(fleet) or awaits_work(fleet))),
        covered_cells=cells[0],
        open_cells=cells[1],
        floor_m2=floor,
        pass_number=fleet.passes.number,
        robots={name: peer.lifecycle.state for name, peer in fleet.peers.items()},
        in_touch=[
            name for name, peer in fleet.peers.items() if is_heard(fleet, peer) and is_following(fleet, peer)
        ],
    )


def account(runner: CoordinatorRunner) -> Account:
    fleet = runner.fleet
    survey, layout, peers = fleet.survey, fleet.layout, fleet.peers.items()
    covered, marks = np.flatnonzero(survey.covered), fleet.coverage.marks
    has_zones = survey.forbidden is not fleet.briefing.forbidden
    return Account(
        mission=fleet.briefing.mission_id,
        outcome=fleet.mission.state,
        reason=fleet.reason,
        duration_s=round(fleet.elapsed, 3),
        origin=astuple(layout.frame),
        cell_size=layout.cell_size,
        columns=layout.cols,
        covered=covered.tolist(),
        left={why: np.flatnonzero(cells).tolist() for why, cells in left(runner).items()},
        subareas=[sorted(node.cells) for node in fleet.graph.reachable(covered)],
        incidents=fleet.log.incidents,
        dropped=dict(fleet.post.dropped),
        rechecked_from=fleet.wrap_up.began_at,
        immobile=[
            name
            for name, peer in peers
            if peer.stopped
            or peer.is_retired
            or ("behaviour_failed" in fleet.log.open_codes(name) and peer.last_ground)
        ],
        parked=[name for name, peer in peers if peer.connection and peer.connection.report.duty == "parked"],
        findings=findings(runner),
        certainty=certainty(fleet),
        zones=tally_zones(fleet),
        passes_began=fleet.passes.began_at,
        heard=np.flatnonzero(fleet.sharing.reception == HEARD).tolist(),
        silent=np.flatnonzero(fleet.sharing.reception == SILENT).tolist(),
        added_zones=zlib.compress(np.packbits(survey.forbidden).tobytes()) if has_zones else None,
        swept=None if marks is None else zlib.compress(np.packbits(marks == SWEPT).tobytes()),
    )


def left(runner: CoordinatorRunner) -> dict[str, Bools]:
    """The cells that it knows it has left, by the reason."""
    return {reason: cells for reason, cells in cells_left(runner.fleet).items() if cells.any()}


def fine_map(runner: CoordinatorRunner) -> tuple[LogOdds, Bools]:
    """With its forbidden pixels."""
    return runner.fleet.survey.pixels, runner.fleet.survey.forbidden


def occupancy(runner: CoordinatorRunner, stride: int) -> NDArray[np.int8]:
    """The shared map in ROS's values, from every `stride`th pixel."""
    pixels = runner.fleet.survey.pixels[::stride, ::stride]
    return is_occupied(pixels) * np.int8(101) + is_free(pixels) - np.int8(1)


def coverage(runner: CoordinatorRunner, stride: int) -> tuple[Bools, Bools, float]:
    """What is covered, the known floor that is not, and their pixel: on a floor, `stride` fine ones."""
    survey, marks = runner.fleet.survey, runner.fleet.coverage.marks
    layout = survey.layout
    if marks is not None:
        marks, free = marks[::stride, ::stride], is_free(survey.pixels[::stride, ::stride])
        return marks == SWEPT, free & (marks == UNSWEPT), layout.resolution * stride
    shape, waiting = (layout.rows, layout.cols), (survey.tiling.symbols == UNCOVERED) & ~survey.covered
    return survey.covered.reshape(shape), waiting.reshape(shape), layout.cell_size


def subareas(runner: CoordinatorRunner) -> tuple[Ints, Bools]:
    """The centre of each subarea with work left, and whether it is still being explored."""
    nodes = runner.fleet.open_subareas()
    return np.array([n.centre for n in nodes], int), np.array(
        [n.state is State.EXPLORING for n in nodes], bool
    )


@dataclass(frozen=True, eq=False)
class Whereabouts:
    """In the tiling's local frame."""

    path: Floats  # from the robot to the end of its released ground
    lease: list[int]
    tour: list[int]  # the centres of its subarea and of those to follow


def whereabouts(runner: CoordinatorRunner, name: str) -> Whereabouts:
    driver, held = runner.fleet.traffic.drivers.get(name), runner.fleet.peers[name].assignment
    path = [driver.position, *(step.point for step in driver.steps[1:])] if driver else []
    return Whereabouts(
        np.array(path, float).reshape(-1, 2),
        list(held.lease.cells) if held else [],
        [held.subarea.centre, *held.tour] if held else [],
    )
