"""What a robot's or the coordinator's host needs, whether or not it speaks ROS."""

import os
import secrets
import time
import unicodedata
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

from multicap_bt._errors import InputError
from multicap_bt._field._store import FileStore
from multicap_bt._mission import Mission
from multicap_bt._recording._plan import Detail
from multicap_bt._recording._recorder import Recorder
from multicap_bt._report._folder import TREES, safe_name
from multicap_bt._tree_files._write import as_xml
from multicap_bt.hardware import Clock, Devices, Radio
from multicap_bt.trees._briefing import Member
from multicap_bt.trees._coordinator._journal import Journal, JournalError
from multicap_bt.trees._coordinator._runner import CoordinatorRunner
from multicap_bt.trees._editing._blueprint import TreeChanges, TreeKind
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._radio._frames import BOOT_BYTES
from multicap_bt.trees._radio._wire import Wire
from multicap_bt.trees._robot._runner import RobotRunner


def new_boot() -> int:
    """Greater after each restart. Peers forgive a machine whose date went back."""
    return time.time_ns() // 1000


def wired(mission: Mission, station: str, radio: Radio, clock: Clock, key: bytes | None) -> Wire:
    return Wire(radio, clock, mission.scenario.briefing, station, secrets.token_bytes(BOOT_BYTES), key)


def fitted(
    stack: ExitStack, mission: Mission, name: str, devices: Devices, key: bytes | None, journal: Path | None
) -> Devices:
    """A robot's devices as its tree sees them."""
    store = stack.enter_context(closing(FileStore(journal))) if journal else devices.store
    return replace(devices, radio=wired(mission, name, devices.radio, devices.clock, key), store=store)


def member_named(mission: Mission, name: str) -> Member:
    team = {member.name: member for member in mission.scenario.briefing.team}
    if member := team.get(unicodedata.normalize("NFC", name)):
        return member
    raise InputError(f"The mission {mission.name} has no robot {name!r:.40}. Name one of: {', '.join(team)}.")


def station_folder(mission: Mission, station: str, out: Path | None) -> Path:
    """The same on every start, so that a restart finds what it left."""
    folder = out or Path("runs", f"{safe_name(mission.name)}-{mission.scenario.briefing.mission_id}", station)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot make this folder ({error.strerror}). Give another --out."
        ) from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: cannot write there. Give another --out.")
    return folder


def keep_tree(folder: Path, kind: TreeKind, changes: TreeChanges) -> None:
    """A tree from a file is kept beside the recording, which holds it too."""
    if changes.blueprint:
        with suppress(OSError):
            (folder / TREES[kind]).write_text(as_xml(kind, changes), encoding="utf-8")


def open_journal(mission: Mission, path: Path | None) -> Journal:
    try:
        return Journal(path, mission.scenario.briefing.mission_id)
    except JournalError as error:
        raise InputError(str(error)) from None


def resume_coordinator(
    mission: Mission,
    radio: Radio,
    clock: Clock,
    jobs: Jobs,
    journal: Journal,
    changes: TreeChanges,
    recorder: Recorder | None,
) -> CoordinatorRunner:
    make = recorder.coordinator if recorder else CoordinatorRunner
    try:
        return make(mission.scenario.briefing, radio, clock, jobs, journal, new_boot(), changes)
    except JournalError as error:
        raise InputError(str(error)) from None


def open_recorder(
    stack: ExitStack,
    mission: Mission,
    station: str,
    folder: Path | None,
    detail: Detail | None = "full",
    simulated: bool = False,
) -> Recorder | None:
    if folder is None or detail is None:
        return None
    briefing = mission.scenario.briefing
    return stack.enter_context(Recorder.in_folder(folder, station, briefing, mission.name, detail, simulated))


def start_robot(
    mission: Mission,
    name: str,
    devices: Devices,
    jobs: Jobs,
    changes: TreeChanges,
    recorder: Recorder | None,
) -> RobotRunner:
    make = recorder.robot if recorder else RobotRunner
    return make(mission.scenario.briefing, name, devices, jobs, new_boot(), changes)
