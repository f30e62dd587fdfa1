"""Which files a user means by a run, and whether they belong together."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from multicap_bt._errors import InputError
from multicap_bt._recording._format import VERSION, MissionEntry, Time
from multicap_bt._report._folder import NODES, PARTIAL_NODES, PARTIAL_RECORDING, RECORDING

MAX_FILES = 500

_START = "mission-start.json"


class _Version(msgspec.Struct):
    version: int


class _Start(msgspec.Struct):
    version: int
    start_s: Time  # from the coordinator's first start


def mark_start(folder: Path, seconds: float) -> None:
    """A rehearsal over ROS begins once the team has joined. Its recordings should count from then too."""
    (folder / _START).write_bytes(msgspec.json.encode(_Start(VERSION, round(seconds, 3))))


def marked_start(folder: Path) -> float:
    try:
        start = msgspec.json.decode((folder / _START).read_bytes(), type=_Start)
    except (OSError, ValueError, RecursionError, msgspec.DecodeError):
        return 0.0
    return start.start_s if start.version == VERSION else 0.0


def find_files(places: Sequence[Path]) -> list[Path]:
    found: dict[Path, Path] = {}
    for place in places:
        for path in _in_folder(place) if place.is_dir() else [place]:
            found.setdefault(path.resolve(), path)
    if len(found) > MAX_FILES:
        raise InputError(f"{places[0]}: there are over {MAX_FILES} recordings. Name fewer.")
    return list(found.values())


def read_mission(path: Path, data: memoryview) -> MissionEntry:
    version = msgspec.json.decode(data, type=_Version).version
    if version != VERSION:
        raise InputError(
            f"{path}: the recording is of version {version}, and this software reads {VERSION}. "
            "Upgrade multicap-bt."
        )
    return msgspec.json.decode(bytes(data), type=MissionEntry)


def check_together(first: tuple[Path, MissionEntry], path: Path, mission: MissionEntry) -> None:
    if mission.rehearsed or first[1].rehearsed:
        raise InputError(
            f"{path}: a rehearsal's recording opens alone, not with {first[0]}. Name one of them."
        )
    if mission.id != first[1].id:
        raise InputError(
            f"{path}: this is of another mission than {first[0]}. Name the files of one mission."
        )


def _in_folder(folder: Path) -> list[Path]:
    # A rehearsal that is running or that crashed is newer than any that finished there.
    for name in (PARTIAL_RECORDING, PARTIAL_NODES, RECORDING, NODES):
        if (folder / name).is_file():
            return [folder / name]
        if (folder / name).is_dir() and (found := _in_folder(folder / name)):
            return found
    try:
        entries = sorted(folder.iterdir())
        if not any(path.suffix.lower() == ".mcap" for path in entries):  # each node has a folder of its own
            entries = sorted(folder.glob("[!.]*/*"))
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be read ({error.strerror}). Give a folder that you may read."
        ) from error
    return [p for p in entries if p.suffix.lower() == ".mcap" and not p.name.startswith(".") and p.is_file()]
