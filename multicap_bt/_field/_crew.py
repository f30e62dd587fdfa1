"""The processes of a dress rehearsal: kept to this machine, and never left behind."""

import ctypes
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from multicap_bt._imports import Imported
from multicap_bt._mission import Mission
from multicap_bt._report._folder import TREES
from multicap_bt._tree_files._write import as_xml
from multicap_bt.hardware._ros._wiring import ros_name
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._editing._blueprint import TreeKind

# Any of these could lead DDS off this machine.
_REACHING_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
    "ZENOH_SESSION_CONFIG_URI",
)
_DOMAINS = range(50, 102)  # higher ones have ports that Linux hands out to anyone
_PR_SET_PDEATHSIG = 1
_GRACE = 5.0  # s for a node to end by itself


def keep_to_this_machine() -> int:
    """Set the environment for this process and its children. Returns the ROS domain that it chose.

    That is never the user's own: a real base on this machine may be listening there.
    """
    own = os.environ.get("ROS_DOMAIN_ID", "0").strip().lstrip("0")
    domains = [domain for domain in random.sample(_DOMAINS, len(_DOMAINS)) if str(domain) != own]
    domain = next(filter(_is_unused, domains), domains[0])
    for name in _REACHING_OUT:
        os.environ.pop(name, None)
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    if os.environ.get("ROS_DISTRO") == "humble":  # which has only the older variable
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    return domain


def _is_unused(domain: int) -> bool:
    """By the RTPS standard, the first participant of a domain on a machine takes this port."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe, suppress(OSError):
        probe.bind(("127.0.0.1", 7410 + 250 * domain))
        return True
    return False


class Crew:
    """The coordinator and one process per robot. They and their logs write to `folder`."""

    def __init__(
        self, mission: Mission, folder: Path, options: Sequence[str], coordinator_options: Sequence[str]
    ) -> None:
        for name, source in mission.files_to_copy.items():
            shutil.copyfile(source, folder / name)
        file = folder / "mission.yaml"
        file.write_text(mission.to_yaml(folder), encoding="utf-8", errors="surrogateescape")
        self.folder, self._greeted = folder, 0
        shared = [str(file), "--out", str(folder), *options]
        own = (
            ["--planner", mission.scenario.briefing.planner] if mission.scenario.briefing.own_planner else []
        )
        own += _tree_options(mission, "coordinator", folder)
        changed = _tree_options(mission, "robot", folder)
        self._commands = {COORDINATOR: ["coordinator", *own, *coordinator_options, *shared]}
        for member in mission.scenario.briefing.team:
            self._commands[member.name] = ["robot", "--name", member.name, *changed, *shared]
        self._running: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._running.values():
            process.terminate()
        deadline = time.monotonic() + _GRACE
        for name, process in list(self._running.items()):
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(deadline - time.monotonic(), 0.0))
            self._kill(name)

    def run_all_but(self, down: Collection[str]) -> None:
        for name in self._commands:
            if name in down and name in self._running:
                self._kill(name)
            elif name not in down and name not in self._running:
                self._start(name)

    def failure(self) -> str:
        """Names a node that has ended unasked, with its last words."""
        for name, process in self._running.items():
            if process.poll() is not None:
                lines = self.log(name).splitlines() or ["it said nothing"]
                return f"The process of {name} ended with status {process.returncode}: {lines[-1]}"
        return ""

    def new_greeting(self) -> str | None:
        """The viewer's, which changes each time that the coordinator starts."""
        greetings = re.findall(r"^Viewer: .*(?:\n  .*)*", self.log(COORDINATOR), re.MULTILINE)
        greeted, self._greeted = self._greeted, len(greetings)
        return greetings[-1] if len(greetings) > greeted else None

    def log(self, name: str) -> str:
        path = self._log_file(name)
        return path.read_text(errors="replace") if path.exists() else ""

    def _log_file(self, name: str) -> Path:
        return self.folder / f"{ros_name(name)}.log"

    def _start(self, name: str) -> None:
        with self._log_file(name).open("ab") as log:
            self._running[name] = subprocess.Popen(
                [sys.executable, "-m", "multicap_bt", *self._commands[name]],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C is for the world, which saves the run and then ends these
                preexec_fn=_end_with_parent if _libc else None,
            )

    def _kill(self, name: str) -> None:
        process = self._running.pop(name)
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _tree_options(mission: Mission, kind: TreeKind, folder: Path) -> list[str]:
    changes, options = mission.scenario.changes_to(kind), []
    for make in (*changes.behaviours, *changes.nodes.values()):
        assert isinstance(make, Imported), "only the command line rehearses over ROS"
        options += [make.option, make.reference]
    if changes.blueprint:
        (given := folder / f"given-{TREES[kind]}").write_text(as_xml(kind, changes), encoding="utf-8")
        options += ["--tree", str(given)]
    return options


_libc = ctypes.CDLL(None) if sys.platform == "linux" else None


def _end_with_parent() -> None:
    assert _libc
    _libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
