"""The files of one mission, read together on one timeline."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec

from multicap_bt._errors import InputError
from multicap_bt._recording import _cdr
from multicap_bt._recording._file import Damage, McapFile, McapMessage
from multicap_bt._recording._format import WORLD, Boot, Changes, Event, FleetEntry, MissionEntry, printable
from multicap_bt._recording._life import OFF, SLACK, Life, Spell, read_fleet, read_ticks
from multicap_bt._recording._sources import check_together, find_files, marked_start, read_mission
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._findings import Finding

_NAMES_SHOWN = 12
_LATENCY = 0.5  # s


class Recording:
    """Times are seconds from the mission's start. `refresh` takes in what has been written since."""

    def __init__(self, places: Sequence[Path]) -> None:
        self.files: list[McapFile] = []
        self.events: dict[tuple[str, int], Event] = {}
        self.findings: dict[int, Finding] = {}
        self.wall: float | None = None  # Unix time at the mission's start, unless time was simulated
        self.start = self.end = 0.0
        self._places = places
        self._missions: dict[McapFile, MissionEntry] = {}
        self._damage: dict[McapFile, str] = {}
        self._lives: list[Life] = []
        self._by_station: dict[str, list[Life]] = {}
        self._writing: dict[tuple[McapFile, str], Life] = {}
        self._lags: defaultdict[tuple[str, int], float] = defaultdict(lambda: math.inf)
        try:
            paths = find_files(places)
            self._zero = marked_start(paths[0].parent) if paths else 0.0
            for path in paths:
                self._open(path)
            if not self._missions:
                raise InputError(
                    f"{places[0]}: there is no recording of a mission here. "
                    "Give a run's folder or its .mcap files."
                )
        except BaseException:
            self.close()
            raise
        self.mission = next(iter(self._missions.values()))
        self._align()

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for file in self.files:
            file.close()

    @property
    def robots(self) -> list[str]:
        return [mate.name for mate in self.mission.team]

    @property
    def is_finished(self) -> bool:
        return all(file.is_finished or file in self._damage for file in self.files)

    @property
    def notes(self) -> list[str]:
        """What a reader should know about the files."""
        return [
            f"{printable(file.path.name)} is read only in part: {self._damage[file]}."
            if file in self._damage
            else f"{printable(file.path.name)} is cut off, or still being written."
            for file in self.files
            if not file.is_finished
        ]

    def refresh(self) -> None:
        for file in self.files:
            with suppress(InputError):
                self._read_on(file)
        if not self.mission.rehearsed:  # a node that starts again begins a new file
            with suppress(InputError):
                known = {file.path for file in self.files}
                for path in (path for path in find_files(self._places) if path not in known):
                    self._open(path)
        self._align()

    def station(self, name: str) -> str:
        """The station that a user means by this name."""
        names, name = [*self.robots, COORDINATOR], unicodedata.normalize("NFC", name)
        if name not in names:
            shown = ", ".join(map(printable, names[:_NAMES_SHOWN])) + (
                " and others" if names[_NAMES_SHOWN:] else ""
            )
            raise InputError(f"{self._places[0]}: there is no robot {name!r:.60}. Choose from: {shown}.")
        return name

    def lives(self, station: str) -> list[Life]:
        """In order of time."""
        return self._by_station.get(station, [])

    def life(self, number: int) -> Life | None:
        return self._lives[number] if 0 <= number < len(self._lives) else None

    def life_at(self, station: str, time: float) -> Life | None:
        """The one under way, a robot's own before the coordinator's glimpses; or else the last before."""
        begun = [life for life in self.lives(station) if life.start <= time + SLACK]
        for life in reversed(begun):
            if not life.boot.relayed and time <= life.end + life.gap:
                return life
        # A glimpse is dated by its arrival, so the last may seem a little later than the robot's last tick.
        return max(begun, key=lambda life: life.end - life.boot.relayed * _LATENCY, default=None)

    def fleet_at(self, time: float) -> FleetEntry | None:
        return next(
            (fleet for life in reversed(self.lives(COORDINATOR)) if (fleet := life.fleet_at(time))), None
        )

    def mapper_at(self, time: float, robot: str) -> Life | None:
        """Whose map to show: the coordinator's or, failing that, a robot's own."""
        stations = (COORDINATOR,) if self.lives(COORDINATOR) else (robot, *self.robots)
        lives = (life for station in stations for life in reversed(self.lives(station)))
        return next((life for life in lives if life.changes_at(time)), None)

    def world(self) -> Life | None:
        return next(iter(self.lives(WORLD)), None)

    def spells(self, station: str, start: float, end: float) -> list[Spell]:
        """What a station did over a stretch. Each lasts until the next; the first may start earlier."""
        lives = self.lives(station)
        edges = {edge for life in lives for edge in (life.start, life.end + life.gap + 4 * SLACK)}
        times, spells = [start, *sorted(edge for edge in edges if start < edge <= end)], list[Spell]()
        for begin, until in zip(times, [*(time - 2 * SLACK for time in times[1:]), end], strict=True):
            life = self.life_at(station, begin)
            found = life.spells(begin, until) if life and begin <= life.end + life.gap else []
            first, *rest = found or [Spell(life.end if life else begin, "", OFF)]
            if not spells or first[1:] != spells[-1][1:]:
                spells.append(first._replace(start=max(first.start, begin)) if spells else first)
            spells += rest
        return spells

    def _open(self, path: Path) -> None:
        self.files.append(file := McapFile(path))
        self._read_on(file)
        if file.is_finished and file not in self._missions:
            self._damage[file] = "it was not written by multicap"

    def _read_on(self, file: McapFile) -> None:
        try:
            for message in file.read_on() if file not in self._damage else ():
                self._take(file, message)
        except Damage as error:
            self._damage[file] = str(error)
        except (ValueError, KeyError, RecursionError, msgspec.DecodeError):
            self._damage[file] = "one of its messages is not valid"
        except InputError:
            self._damage[file] = "it does not belong with the others"
            raise

    def _take(self, file: McapFile, message: McapMessage) -> None:
        station, stream, data = message.station, message.stream, _cdr.from_string(message.data)
        if stream == "mission":
            mission = read_mission(file.path, data)
            for other, first in list(self._missions.items())[:1]:
                check_together((other.path, first), file.path, mission)
            self._missions[file] = mission
        elif file not in self._missions:
            raise Damage("it was not written by multicap")
        elif stream == "tree":
            life = Life(file, station, msgspec.json.decode(data, type=Boot), len(self._lives))
            life.offset -= self._zero
            self._lives.append(life)
            self._writing[file, station] = life
        elif stream == "ticks":
            self._writing[file, station].add_ticks(read_ticks(data), message.where)
        elif stream == "changes":
            self._writing[file, station].atlas.add(msgspec.json.decode(data, type=Changes))
        elif stream == "events":
            for event in msgspec.json.decode(data, type=list[Event]):
                event.start -= self._zero
                event.end = None if event.end is None else event.end - self._zero
                self.events[event.source, event.number] = event
        elif stream == "findings":
            for number, one in msgspec.json.decode(data, type=dict[int, Finding]).items():
                self.findings[number] = msgspec.structs.replace(one, time=one.time - self._zero)
        elif stream == "fleet":
            life, fleet = self._writing[file, station], read_fleet(data)
            life.add_fleet(fleet.t, message.where)
            for name, peer in fleet.robots.items():
                if peer.heard:
                    boot, sent, heard = peer.heard
                    self._lags[name, boot] = min(self._lags[name, boot], heard + life.offset - sent)

    def _align(self) -> None:
        """A robot's clock is set by its quickest report or, if it was never heard, by `_place`."""
        lives, adrift, anchored = [life for life in self._lives if life.has_ticks], [], []
        for life in lives:
            lag = self._lags.get((life.station, life.boot.boot))
            if life.boot.origin is None and lag is None:
                adrift.append(life)
                continue
            life.offset = life.offset if life.boot.origin is not None or lag is None else lag
            anchored.append(life)
        self._place(adrift, sorted(anchored, key=lambda life: life.station != COORDINATOR))
        self._by_station = {}
        for life in sorted(lives, key=lambda life: life.start):
            self._by_station.setdefault(life.station, []).append(life)
        self.start = min((life.start for life in lives), default=0.0)
        self.end = max((life.end for life in lives), default=0.0)

    def _place(self, adrift: list[Life], anchored: list[Life]) -> None:
        """By the time of day or, where time was simulated, by the clock that all stations share."""
        walls = [life.boot.wall - life.boot.clock - life.offset for life in anchored if life.boot.wall]
        self.wall = (
            walls[0] if walls else min((one.boot.wall for one in adrift if one.boot.wall), default=None)
        )
        shared = anchored[0].offset if anchored else -min((one.boot.clock for one in adrift), default=0.0)
        for life in adrift:
            boot = life.boot
            life.offset = boot.wall - (self.wall or 0.0) - boot.clock if boot.wall else shared
