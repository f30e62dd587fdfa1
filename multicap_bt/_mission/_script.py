"""Reading a mission's faults and commands, and checking them against its team and world."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

import shapely

from multicap_bt._maps import Document, Key
from multicap_bt._mission._fleet import Muster
from multicap_bt._mission._obstacles import misplacement
from multicap_bt._mission._regions import in_frame, read_polygon
from multicap_bt._mission._roster import Roster
from multicap_bt._mission._schema import MissionKeys
from multicap_bt._mission._script_keys import KINDS, VERBS, CommandEntry, FaultEntry, Takes
from multicap_bt._mission._team import listed_names
from multicap_bt._mission._values import nearest
from multicap_bt._mission._zones import span_text
from multicap_bt.sim._scenario import World
from multicap_bt.sim._script import DISCS, RECTANGLES, Fault, ScriptedCommand

_RESTART = 5.0  # s
_NAMES_SHOWN = 8


def read_faults(
    document: Document, keys: MissionKeys, world: World, fleet: Muster, notes: list[str]
) -> tuple[Fault, ...]:
    size = fleet.layout.cell_size
    defaults: dict[str, dict[str, Any]] = {
        "coordinator_restart": {"duration": _RESTART},
        "robot_restart": {"duration": _RESTART},
        **{kind: {"radius": fleet.default_body.radius} for kind in DISCS},
        **{kind: {"size": (size, size)} for kind in RECTANGLES},
    }
    faults = []
    for key, label, given in _entries(document, "faults", keys, fleet, notes):
        given["path"] = tuple(given.get("path", ()))
        fault = Fault(**defaults.get(given["kind"], {}) | given)
        if fault.kind == "radio_noise" and not {"drop", "duplicate", "delay"} & given.keys():
            raise document.error(key, f"{label} does nothing. Give it `drop`, `duplicate` or `delay`.")
        if "speed" in given and not fault.path:
            raise document.error((*key, "speed"), f"{label} has a speed but nowhere to go. Give it a `path`.")
        if problem := misplacement(world, fleet.team, fault):
            raise document.error((*key, problem[0]), f"{label}: {problem[1]}")
        faults.append(fault)
    return tuple(faults)


def read_commands(
    document: Document, keys: MissionKeys, world: World, fleet: Muster, notes: list[str]
) -> tuple[ScriptedCommand, ...]:
    """In order of time. Those given for the same time keep the order of the file."""
    height, width = world.free.shape
    extent = shapely.box(0, 0, width * world.resolution, height * world.resolution)
    roster = Roster(fleet.team)
    commands: list[ScriptedCommand] = []
    entries = _entries(document, "commands", keys, fleet, notes)
    for key, label, given in sorted(entries, key=lambda entry: entry[2]["at"]):
        command = ScriptedCommand(given["at"], given["command"], given.get("robot"), given.get("zone", ()))
        if command.zone:
            polygon = read_polygon(document, (*key, "zone"), f"{label}: its zone", command.zone)
            zone = in_frame(polygon, world.frame)
            if not zone.intersection(extent).area:
                mend = f"Give map-frame metres: {span_text(world)}."
                raise document.error((*key, "zone"), f"{label}: its zone is off the map. {mend}")
        if command.verb == "reopen" and not any(
            c.verb == "keep_out" and c.zone == command.zone for c in commands
        ):
            raise document.error(
                (*key, "zone"),
                f"{label}: no earlier keep_out has this zone. Give the same corners as that does.",
            )
        if not roster.follow(command):
            raise document.error(
                (*key, "robot"),
                f"{label}: {command.robot} is already at work. Give it `standby: true`, or retire it first.",
            )
        commands.append(command)
    pauses = [command for command in commands if command.verb in ("pause", "resume", "abort")]
    if pauses and pauses[-1].verb == "pause":
        notes.append(f"No `resume` follows the pause at {pauses[-1].at:g} s, so the mission cannot go on.")
    return tuple(commands)


def _entries(
    document: Document, section: str, keys: MissionKeys, fleet: Muster, notes: list[str]
) -> Iterator[tuple[Key, str, dict[str, Any]]]:
    """The place, label and given fields of each entry, but for those of robots that take no part."""
    team = [member.name for member in fleet.team]
    absent = [name for name in listed_names(keys, len(keys.robots)) if name not in team]
    entries: Sequence[FaultEntry | CommandEntry] = getattr(keys, section)
    dropped = []
    for index, entry in enumerate(entries):
        word = entry.kind if isinstance(entry, FaultEntry) else entry.command
        takes = KINDS[entry.kind] if isinstance(entry, FaultEntry) else VERBS[entry.command]
        key, label = (section, index), f"{section}[{index}] ({word})"
        written = entry.model_dump(by_alias=True, exclude_none=True, exclude={"at", "kind", "command"})
        _check_keys(document, key, label, list(written), takes)
        given = entry.model_dump(exclude_none=True)
        if entry.robot is not None:
            given["robot"] = name = unicodedata.normalize("NFC", entry.robot)
            if name in absent:
                dropped.append(name)
                continue
            if name not in team:
                problem = f"there is no robot {name!r:.40}. {_suggestion(name, team)}"
                raise document.error((*key, "robot"), f"{label}: {problem}")
        yield key, label, given
    if dropped:
        names = ", ".join(dict.fromkeys(dropped))
        notes.append(f"Dropped {len(dropped)} of the {section}, for robots that take no part: {names}.")


def _check_keys(document: Document, key: Key, label: str, given: list[str], takes: Takes) -> None:
    for name in given:
        if name not in takes.keys:
            known = ", ".join(("at", *takes.keys))
            raise document.error(
                (*key, name), f"{label} takes no `{name}`. Remove it; the keys are: {known}."
            )
    for name in takes.needed:
        if name not in given:
            raise document.error(key, f"{label} needs a `{name}`. Add `{name}: ` to it.")


def _suggestion(unknown: str, team: list[str]) -> str:
    if meant := nearest(unknown, team):
        return f"Did you mean '{meant}'?"
    more = f" and {len(team) - _NAMES_SHOWN} more" if len(team) > _NAMES_SHOWN else ""
    return f"The team is: {', '.join(team[:_NAMES_SHOWN])}{more}."
