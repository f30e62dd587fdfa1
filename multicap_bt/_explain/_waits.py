"""Why a robot stands although nothing is wrong with it."""

from typing import NamedTuple

from multicap_bt._recording._format import in_map, printable
from multicap_bt._recording._life import Life, Moment
from multicap_bt._recording._recording import Recording
from multicap_bt.planners._arrays import Point
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._lifecycles import ENDED

_QUIET = 1.0  # s without an answer, after which that is why a robot stands
_HELD_UP = {
    "teammate": "{robot} waits for {other}, which holds the ground at {place}",
    "manoeuvre": "{robot} waits for {other} to pass, by way of {place}",
    "unseen": "{robot} waits until the floor at {place} has been seen to be clear",
    "obstacle": "{robot} waits because the team's map shows an obstacle on its way to {place}",
    "keep-out": "{robot} waits because its way leads into a new keep-out zone at {place}",
}


class Standstill(NamedTuple):
    text: str
    spot: Point | None = None  # in the map frame
    teammate: str | None = None


def wait_of(recording: Recording, life: Life, state: Moment, time: float) -> Standstill:
    """Exactly one cause: the first that applies."""
    robot, data, age = life.station, state.data, state.data.get("last answer (s ago)")
    if data.get("mission") in ENDED:
        return Standstill(f"The mission is {data['mission']}")
    if isinstance(age, float) and age >= _QUIET:
        return Standstill(silence(robot, state))
    if data.get("mission") is None:
        return Standstill(f"{robot} has not yet heard from the coordinator")
    if data.get("mission") == "ready":
        return Standstill("The coordinator releases no ground until it has accounted for the whole team")
    path, nodes = life.shape.decision(state.status).path, life.shape.nodes
    leaf, said = (nodes[path[-1]].name, state.feedback.get(path[-1], "")) if path else ("", "")
    is_own = any(nodes[number].added for number in path) and not data.get("errand")
    if not is_own and (held_up := _held_up(recording, robot, time)):
        return held_up
    if leaf in ("Idle", "Request tour") and (other := _away(recording, robot, time)):
        text = f"{robot} has no work, and {other} is out of range with a share of its own"
        return Standstill(printable(text), None, other)
    if leaf == "Idle":
        return Standstill(f"There is no work for {robot}: what is left is a teammate's, or out of its reach")
    if leaf == "Request tour":
        return Standstill(f"{robot} is {said}")
    if said.endswith(": planning"):
        return Standstill(f"{robot} is planning how to cover its subarea")
    if not is_own and path and {"path", "lease"} <= set(nodes[path[-1]].reads or ()) and data.get("path"):
        return Standstill(f"{robot} has driven all of its released path, and is asking for more")
    return Standstill(printable(f"{robot} stands for {leaf}" + (f": {said}" if said else "")))


def silence(robot: str, state: Moment) -> str:
    return printable(f"No answer has reached {robot} for {state.data.get('last answer (s ago)')} s")


def _away(recording: Recording, robot: str, time: float) -> str | None:
    """A teammate that is, if the robot itself is not."""
    fleet = recording.fleet_at(time)
    away = [name for name, peer in fleet.robots.items() if peer.standing == "away"] if fleet else []
    return away[0] if away and robot not in away else None


def _held_up(recording: Recording, robot: str, time: float) -> Standstill | None:
    """By the coordinator's word. A recording of an earlier release says only that it waited."""
    life = recording.life_at(COORDINATOR, time)
    waits = life.state_at(time).data.get("waits") if life and time <= life.end + life.gap else {}
    if not isinstance(waits, dict):
        fleet = recording.fleet_at(time)
        is_waiting = fleet and robot in fleet.robots and fleet.robots[robot].waiting
        return (
            Standstill(f"{robot} waits for ground; this recording does not say why") if is_waiting else None
        )
    match waits.get(robot):
        case [str(kind), [float(x), float(y)], str() | None as other] if kind in _HELD_UP:
            spot = in_map(recording.mission.tiling, (x, y))
            text = _HELD_UP[kind].format(robot=robot, other=other, place="({:.2f}, {:.2f})".format(*spot))
            return Standstill(printable(text), spot, other)
    return None
