"""The leaves that wait, at the end, for a robot to come back or an obstacle to move."""

import numpy as np

from multicap_bt.planners._arrays import Bools, Point
from multicap_bt.planners._coverage._recheck import blocks_floor, place_clear_of
from multicap_bt.planners._mapping._tiling import UNCOVERED, UNKNOWN
from multicap_bt.trees._coordinator._peer import Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition

_STAND_BACK = 1.8  # m from its rim
_CHOOSE_EVERY = 5.0  # s


@condition("Worth waiting?", "standing")
def is_worth_waiting(fleet: FleetState) -> Answer:
    cut_off = _cut_off(fleet)
    for name, peer in fleet.peers.items():
        may_return = name not in fleet.workers() and not peer.is_retired and peer.out_since is not None
        if may_return and has_patience(fleet, peer.out_since or 0.0) and _is_missed(fleet, peer, cut_off):
            return True, f"{name} may come back"
    is_patient = fleet.workers() and has_patience(fleet, fleet.patience.covered_at)
    is_recent = fleet.worked - fleet.wrap_up.blocked_at < 2 * _CHOOSE_EVERY  # what moves shows now and then
    if is_patient and (is_recent or blocking_obstacles(fleet) or (fleet.survey.has_cuts and cut_off.any())):
        return True, "an obstacle may move"
    return False, "nothing that blocks floor is likely to move"


@action("Stand back")
def stand_back(fleet: FleetState) -> Result:
    """What blocks a floor may be a person, who will not come out past a robot."""
    survey, recheck = fleet.survey, fleet.wrap_up
    if fleet.now - recheck.stood_back_at >= _CHOOSE_EVERY:
        recheck.stood_back_at, recheck.stand_backs = fleet.now, {}
        things = [
            survey.pixel_centre(pixel) for pixel in fleet.coverage.may_be_people(blocking_obstacles(fleet))
        ]
        recheck.blocked_at = fleet.worked if things else recheck.blocked_at
        for name, anchor in fleet.workers().items() if things else ():
            others = [cell for who, cell in (fleet.workers() | recheck.stand_backs).items() if who != name]
            distance = _STAND_BACK + fleet.peers[name].member.body.radius
            if (cell := place_clear_of(survey, anchor, things, distance, others)) != anchor:
                recheck.stand_backs[name] = cell
    for name, cell in recheck.stand_backs.items():
        fleet.peers[name].go_to = cell
    return SUCCESS, f"moving: {', '.join(recheck.stand_backs) or 'nobody'}"


def is_floor_left(fleet: FleetState) -> bool:
    return bool(_cut_off(fleet).any()) or not fleet.survey.covered.any()


def has_patience(fleet: FleetState, since: float) -> bool:
    return fleet.worked - since < fleet.limits.wait


def _cut_off(fleet: FleetState) -> Bools:
    """The cells out of the workers' reach that are joined to floor which may be uncovered."""

    def work() -> Bools:
        beyond = np.isin(fleet.survey.tiling.symbols, (UNKNOWN, UNCOVERED)) & ~fleet.reach()
        return fleet.graph.reach(np.flatnonzero(beyond))

    return fleet.wrap_up.cut_off.get((fleet.version, list(fleet.workers().values())), work)


def _is_missed(fleet: FleetState, peer: Peer, cut_off: Bools) -> bool:
    """Whether a robot that is out stands on, in front of or among floor that nobody else can cover."""
    driver = fleet.traffic.drivers.get(peer.member.name)
    ground = driver.ground if driver else peer.last_ground
    if not ground or not fleet.workers():
        return bool(cut_off.any()) or bool(blocking_obstacles(fleet))
    return any(blocks_floor(fleet.survey, point, cut_off) for point in ground.points)


def blocking_obstacles(fleet: FleetState) -> list[int]:
    """Pixels of things that appeared, other than robots, and keep floor from being covered."""
    survey, cut_off = fleet.survey, _cut_off(fleet)
    robots = [peer.last_ground for peer in fleet.peers.values() if peer.last_ground]
    verdicts: dict[int, bool] = {}

    def blocks(point: Point) -> bool:
        cell = survey.layout.cell_at(point)
        if cell not in verdicts:
            verdicts[cell] = blocks_floor(survey, point, cut_off)
        is_in_the_way = verdicts[cell] or survey.is_wanted_under(point)
        return is_in_the_way and not any(robot.touches(point, survey.layout.resolution) for robot in robots)

    return [
        pixel
        for pixel in fleet.coverage.in_the_way(fleet.wrap_up.in_the_way)
        if blocks(survey.pixel_centre(pixel))
    ]
