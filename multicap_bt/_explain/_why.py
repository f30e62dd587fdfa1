"""What a station was doing at one moment, what chose that, and what led there."""

from itertools import groupby, takewhile

from msgspec import Struct

from multicap_bt._explain._deeds import deeds
from multicap_bt._explain._times import seconds
from multicap_bt._explain._waits import Standstill, silence, wait_of
from multicap_bt._recording._format import Event, printable
from multicap_bt._recording._life import OFF, SLACK, Life, Moment, Spell
from multicap_bt._recording._recording import Recording
from multicap_bt.planners._arrays import Point
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._incidents import RESPONSES, Response

_LOOK_BACK = 120.0  # s
_EPISODES, _EVENTS = 5, 6  # the most that are told


class Saying(Struct):
    """What one node said on that tick."""

    node: int
    name: str
    answer: str  # yes or no for a condition; otherwise done, failed or running
    feedback: str


class Happening(Struct):
    time: float
    text: str


class Explanation(Struct):
    headline: str
    activity: str = ""
    mood: str = OFF
    since: float | None = None  # when it stopped, if it stands; otherwise when the activity began
    causes: list[str] = []
    response: str = ""  # what this robot has done about its trouble so far
    path: list[int] = []
    names: list[str] = []  # of the nodes on the path
    chosen_by: list[Saying] = []
    doing: list[Saying] = []
    ruled_out: list[Saying] = []
    history: list[Happening] = []
    spot: Point | None = None  # in the map frame: the ground that it waits for
    teammate: str | None = None  # that it waits for


def explain(recording: Recording, station: str, time: float) -> Explanation:
    """Causes come from what the station itself knew, never from a rehearsal's script."""
    life, who = recording.life_at(station, time), _name(station)
    if not life:
        first = next(iter(recording.lives(station)), None)
        return Explanation(
            f"{who} started at {seconds(first.start)}." if first else f"{who} is not in this recording."
        )
    state = life.state_at(time)
    spells = recording.spells(station, time - _LOOK_BACK, time)
    history = sorted(
        [*_events(recording, station, time), *_episodes(recording, station, spells)], key=lambda h: h.time
    )
    if time - (last := state.clock + life.offset) > life.gap:
        silent = "has not been heard" if life.boot.relayed else "has recorded nothing"
        causes = [
            event.text for event in _concerning(recording, station, time) if _is_open(event, time, "incident")
        ]
        return Explanation(
            f"{who} {silent} since {seconds(last)}.", since=last, causes=causes, history=history
        )
    decision, mood = life.shape.decision(state.status), str(state.data.get("mood"))
    since = next((spell.start for spell in _last_episode(spells)), None)
    causes, wait, response = _causes(recording, station, time, state), Standstill(""), ""
    if station != COORDINATOR and (stopped_at := life.still_since(time)) is not None:
        since = stopped_at
        if not causes:
            causes = [(wait := wait_of(recording, life, state, time)).text]
    if mood == "trouble":
        began = [
            *takewhile(
                lambda spell: spell.mood == mood, reversed(recording.spells(station, life.start, time))
            )
        ]
        response = deeds(recording, station, began[-1].start if began else time, time)
    chosen_by = [_saying(life, state, node) for node in decision.chosen_by]
    doing = [_saying(life, state, node) for node in (*decision.steps, *decision.path[-1:])]
    return Explanation(
        f"{who}{'' if station == COORDINATOR else _motion(state)}: {decision.activity}.",
        decision.activity,
        mood,
        since,
        causes,
        response,
        list(decision.path),
        [life.shape.nodes[node].name for node in decision.path],
        chosen_by,
        doing,
        [_saying(life, state, node) for node in decision.ruled_out],
        history,
        wait.spot,
        wait.teammate,
    )


def trouble_texts(robot: str, state: Moment) -> list[str]:
    troubles = _troubles(state)
    texts = [
        printable(
            (response.text.format(robot=robot) if response else code) + (f": {detail}" if detail else "")
        )
        for code, detail, response in troubles
    ]
    return texts or ([silence(robot, state)] if state.data.get("mood") == "trouble" else [])


def _motion(state: Moment) -> str:
    if state.data.get("mood") != "moving" and not state.data.get("commanded speed (m/s)"):
        return " is standing still"
    return (
        " is trying to move" if any(code == "drive_stuck" for code, *_ in _troubles(state)) else " is moving"
    )


def _troubles(state: Moment) -> list[tuple[str, str, Response | None]]:
    """An emergency stop outranks whatever else is wrong, as it does in the tree."""
    troubles = state.data.get("troubles")
    found = (
        [(code, detail, RESPONSES.get(code)) for code, detail in troubles.items()]
        if isinstance(troubles, dict)
        else []
    )
    return sorted(found, key=lambda trouble: trouble[0] != "emergency_stop")


def _causes(recording: Recording, station: str, time: float, state: Moment) -> list[str]:
    causes, data = trouble_texts(station, state), state.data
    if data.get("stopped"):
        causes.append("The operator stopped " + ("the fleet" if station == COORDINATOR else station))
    elif data.get("mission") in ("paused", "stopped"):
        causes.append(f"The operator {data['mission']} the fleet")
    if data.get("retired"):
        causes.append(f"{station} is retired")
    if (fleet := recording.fleet_at(time)) and (peer := fleet.robots.get(station)) and peer.docked:
        causes.append(f"The operator sent {station} to its dock")
    if data.get("reason"):
        causes.append(str(data["reason"]).removesuffix("."))
    if data.get("blocked"):
        causes.append(f"The LiDAR of {station} shows something on its path")
    if station == COORDINATOR:
        causes += [e.text for e in _concerning(recording, station, time) if _is_open(e, time, "incident")][
            :_EVENTS
        ]
    return causes


def _saying(life: Life, state: Moment, number: int) -> Saying:
    node, letter = life.shape.nodes[number], state.status[number]
    words = {"S": "yes", "F": "no"} if node.kind == "condition" else {"S": "done", "F": "failed"}
    return Saying(number, node.name, words.get(letter, "running"), state.feedback.get(number, ""))


def _last_episode(spells: list[Spell]) -> list[Spell]:
    return [list(group) for _, group in groupby(spells, lambda spell: spell.activity)][-1] if spells else []


def _episodes(recording: Recording, station: str, spells: list[Spell]) -> list[Happening]:
    """The latest changes of activity, each with the conditions that chose it then."""
    told = []
    for spell in [next(group) for _, group in groupby(spells, lambda spell: spell.activity)][-_EPISODES:]:
        life = recording.life_at(station, spell.start)
        if life and spell.mood == OFF:
            told.append(Happening(spell.start, "It stopped ticking, or was not heard"))
        elif life:
            state = life.state_at(spell.start)
            decision = life.shape.decision(state.status)
            reasons = [state.feedback.get(node) for node in decision.chosen_by[:1] or decision.path[-1:]]
            told.append(Happening(spell.start, ": ".join(filter(None, [spell.activity, *reasons]))))
    return told


def _concerning(recording: Recording, station: str, time: float) -> list[Event]:
    return [
        event
        for event in recording.events.values()
        if event.start <= time + SLACK and (station == COORDINATOR or event.robot in (None, station))
    ]


def _is_open(event: Event, time: float, source: str) -> bool:
    return event.source == source and (event.end is None or event.end > time)


def _events(recording: Recording, station: str, time: float) -> list[Happening]:
    told = []
    for event in _concerning(recording, station, time):
        prefix = "Rehearsed fault" if event.source == "script" else "Reported"
        has_ended = event.end is not None and event.end <= time + SLACK
        if not has_ended or event.start >= time - _LOOK_BACK:
            told.append((not has_ended, Happening(event.start, f"{prefix}: {event.text}")))
        if event.end is not None and has_ended and event.end > max(event.start, time - _LOOK_BACK):
            told.append(
                (
                    False,
                    Happening(
                        event.end, f"{'Ended' if event.source == 'script' else 'Cleared'}: {event.text}"
                    ),
                )
            )
    told.sort(key=lambda entry: (entry[0], entry[1].time))  # those that still last are kept first
    return [happening for _, happening in told[-_EVENTS:]]


def _name(station: str) -> str:
    return "The coordinator" if station == COORDINATOR else station
