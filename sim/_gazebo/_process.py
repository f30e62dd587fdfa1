"""Finding Gazebo, and running it in a process that cannot outlive ours."""

import os
import pickle
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from multicap_bt.sim._simulator import SimulatorError

SETTING = "MULTICAP_GAZEBO"
PACKAGES = "gz-sim=10 gz-transport-python gz-msgs-python gz-math-python sdformat-python python=3.11 mesalib"

_HOW_TO_GET = (
    "Run `make gazebo` in a checkout, or `conda create -p DIR --override-channels -c conda-forge "
    f"{PACKAGES}` and set {SETTING}=DIR."
)
_PROBE = "import sys, gz.math, gz.msgs, gz.sim, gz.transport; print(sys.prefix)"
_PATIENCE = 300.0  # s for one answer
_LAST_LINES = 6
_UNWANTED = ("GZ_RELAY", "DISPLAY", "WAYLAND_DISPLAY")  # it reaches no other host, and needs no screen


@dataclass(frozen=True)
class Installation:
    python: Path
    version: str


def find_gazebo() -> Installation:
    if named := os.environ.get(SETTING):
        path = Path(named).expanduser().absolute()
        if found := _probe(path / "bin/python" if path.is_dir() else path):
            return found
        raise SimulatorError(
            f"{SETTING} is {named}, which has no Gazebo 10 with Python bindings. {_HOW_TO_GET}"
        )
    if found := next(filter(None, map(_probe, dict.fromkeys(_usual_places()))), None):
        return found
    raise SimulatorError(f"Gazebo 10 with its Python bindings was not found. {_HOW_TO_GET}")


def _usual_places() -> Iterator[Path]:
    yield Path(__file__).resolve().parents[2] / ".gazebo/bin/python"
    yield Path(sys.executable)
    if conda := os.environ.get("CONDA_PREFIX"):
        yield Path(conda, "bin/python")
    if command := shutil.which("gz"):
        yield Path(command).with_name("python3")
        yield Path("/usr/bin/python3")


def _probe(python: Path) -> Installation | None:
    try:
        done = subprocess.run([python, "-c", _PROBE], capture_output=True, text=True, timeout=60, cwd="/")
    except (OSError, subprocess.TimeoutExpired):
        return None
    if done.returncode or not done.stdout.strip():
        return None
    prefix = Path(done.stdout.strip())
    libraries = [*prefix.glob("lib/libgz-sim.so.*.*"), *prefix.glob("lib/*/libgz-sim.so.*.*")]
    return Installation(python, next((file.name.split(".so.")[1] for file in libraries), "10"))


class GazeboProcess:
    """It steps `folder`'s world.sdf, and has a session of its own, so that Ctrl-C reaches only us."""

    def __init__(self, installation: Installation, folder: Path) -> None:
        self._log = folder / "gazebo.log"
        self._bridge, theirs = Pipe()
        with theirs, self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [installation.python, Path(__file__).with_name("_bridge.py"), str(theirs.fileno()), folder],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                env=environment(folder),
                start_new_session=True,
            )

    def ask(self, *request: Any) -> dict[str, Any]:
        with suppress(EOFError, OSError):
            self._bridge.send_bytes(pickle.dumps(request, 4))
            if self._bridge.poll(_PATIENCE):
                return pickle.loads(self._bridge.recv_bytes())
        self.close()
        lines = self._log.read_text(errors="replace").strip().splitlines()[-_LAST_LINES:]
        raise SimulatorError(
            "\n  ".join(["Gazebo stopped" + (". Its last words:" if lines else "."), *lines])
        )

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
        self._bridge.close()


def environment(folder: Path) -> dict[str, str]:
    """Gazebo's traffic stays on loopback in a partition of its own, and its logs stay in the folder."""
    cache = os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache"))  # of compiled shaders
    return {
        "LP_NUM_THREADS": "0",  # a LiDAR's pictures are too small to be worth sharing out
        **{name: value for name, value in os.environ.items() if name not in _UNWANTED},
        "GZ_IP": "127.0.0.1",
        "GZ_PARTITION": folder.name,
        "GZ_TRANSPORT_IMPLEMENTATION": "zeromq",
        "HOME": str(folder),
        "XDG_CACHE_HOME": cache,
    }
