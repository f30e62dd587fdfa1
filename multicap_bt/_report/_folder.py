"""A run's folder: claimed before the rehearsal, and filled all at once after it."""

import contextlib
import filecmp
import itertools
import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

from multicap_bt._errors import InputError

SUMMARY = "summary.json"
TRAJECTORY = "trajectory.csv"
MISSION = "mission.yaml"
PICTURE = "coverage.png"
PAGE = "report.html"
DISCOVERED = "discovered.yaml"
PATHS, LEFT, FINDINGS = "paths.geojson", "left.geojson", "findings.geojson"
IN_DEGREES = {name: name.replace(".", ".wgs84.") for name in (PATHS, LEFT, FINDINGS)}
TREES = {"robot": "robot-tree.xml", "coordinator": "coordinator-tree.xml"}
RECORDING = "run.mcap"
PARTIAL_RECORDING = "run.partial.mcap"  # while the rehearsal runs, and after it crashed
NODES = "nodes"  # a folder of what the ROS nodes of a rehearsal wrote
PARTIAL_NODES = "nodes.partial"
ACCOUNT_FILE = "account.json"  # in a coordinator's folder
USUAL_PORT = 8737  # of the viewer, to which a report links

_OUTPUTS = (TRAJECTORY, MISSION, PICTURE, PAGE, SUMMARY)
_EXPORTS = (
    DISCOVERED,
    "discovered.png",
    *IN_DEGREES,
    *IN_DEGREES.values(),
    *TREES.values(),
)  # not in every run
_PROBE_BYTES = 65_536


class RunFolder:
    """Files gather in a hidden folder inside it, so a failure leaves neither half a run nor a damaged one.

    Leaving the `with` block removes that, and whichever new folders are still empty. Only the recording
    is written in the open, so that it can be watched, and is there after a crash.
    """

    def __init__(self, path: Path, made: list[Path], copies: Mapping[str, Path]) -> None:
        self.path = path
        self._absolute = path.absolute()  # a user's behaviour may change the working directory
        self._made = made
        self._exports: list[str] = []
        self._copies = {name: source.absolute() for name, source in copies.items()}
        self._staging: Path | None = None
        self._is_recorded = self._has_nodes = False

    @classmethod
    def numbered(cls, parent: Path, name: str, copies: Mapping[str, Path]) -> "RunFolder":
        """A new folder: parent/name, or else name-2, name-3 and so on."""
        stem = safe_name(name)
        with _explained(parent):
            made = _make(parent)
            for number in itertools.count(1):
                path = parent / (stem if number == 1 else f"{stem}-{number}")
                with contextlib.suppress(FileExistsError):
                    path.mkdir()
                    break
        return cls(path, [*made, path.absolute()], copies)

    @classmethod
    def at(
        cls, path: Path, copies: Mapping[str, Path], inputs: Collection[Path], overwrite: bool
    ) -> "RunFolder":
        """The folder that the user named. Only an earlier run's files are ever replaced in it."""
        with _explained(path):
            if path.exists() and not path.is_dir():
                raise InputError(f"{path}: this is a file. Give --out a folder.")
            if not path.exists() or not any(path.iterdir()):
                return cls(path, _make(path), copies)
            if not overwrite:
                raise InputError(f"{path}: the folder is not empty. Give another --out, or add --overwrite.")
            earlier = _earlier_files(path)
            # A copy that is already there needs no writing, and may well be the input itself.
            copies = {name: source for name, source in copies.items() if not _same(source, path / name)}
            for name in (*_OUTPUTS, *_EXPORTS, RECORDING, *copies):
                _check_replaceable(path / name, name in earlier, inputs)
        return cls(path, [], copies)

    def __enter__(self) -> "RunFolder":
        try:
            with _explained(self.path):
                self._staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=self._absolute))
                (self._staging / TRAJECTORY).write_bytes(bytes(_PROBE_BYTES))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, error: type[BaseException] | None = None, *_: object) -> None:
        if error is InputError and self._is_recorded:
            (self._absolute / PARTIAL_RECORDING).unlink(missing_ok=True)
        if self._staging is not None:
            shutil.rmtree(self._staging, ignore_errors=True)
        _remove_empty(self._made)

    @property
    def files(self) -> list[str]:
        kept = [RECORDING] * self._is_recorded + [NODES] * self._has_nodes
        return [*self._copies, *self._exports, *kept, *_OUTPUTS]

    def open_nodes(self) -> Path:
        if os.path.lexists(self._absolute / NODES) and NODES not in _earlier_files(self._absolute):
            raise _not_ours(self.path / NODES)
        path = self._absolute / PARTIAL_NODES
        with _explained(self.path):
            shutil.rmtree(path, ignore_errors=True)
            path.mkdir()
        self._has_nodes = True
        return path

    def open_recording(self) -> tuple[Path, BinaryIO]:
        path = self._absolute / PARTIAL_RECORDING
        with _explained(self.path):
            path.unlink(missing_ok=True)
            self._is_recorded = True
            return path, path.open("xb")

    def fill(self, summary: dict[str, Any], mission_yaml: str, write_outputs: Callable[[Path], None]) -> None:
        """Sets the summary's `files`."""
        staging, earlier = self._staging, _earlier_files(self._absolute)
        assert staging is not None, "a RunFolder is filled inside its `with` block"
        with _explained(self.path):
            for name, source in self._copies.items():
                shutil.copyfile(source, staging / name)
            (staging / MISSION).write_text(mission_yaml, encoding="utf-8", errors="surrogateescape")
            write_outputs(staging)
            self._exports = [name for name in _EXPORTS if (staging / name).exists()]
            summary["files"] = self.files
            (staging / SUMMARY).write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", "ascii")
            sources = {name: staging / name for name in self.files if name != NODES}
            if self._is_recorded:
                sources[RECORDING] = self._absolute / PARTIAL_RECORDING
            for source in sources.values():
                with source.open("r+b") as file:
                    os.fsync(file.fileno())
            # The summary goes first and comes last: where there is one, the files beside it are its own.
            (self._absolute / SUMMARY).unlink(missing_ok=True)
            for name in (RECORDING, PARTIAL_RECORDING) if not self._is_recorded else ():
                (self._absolute / name).unlink(missing_ok=True)  # an earlier run's
            for name in [NODES] * (NODES in earlier) + [PARTIAL_NODES] * (not self._has_nodes):
                shutil.rmtree(self._absolute / name, ignore_errors=True)
            if self._has_nodes:
                (self._absolute / PARTIAL_NODES).rename(self._absolute / NODES)
            for name, source in sources.items():
                source.replace(self._absolute / name)
            for name in earlier.intersection(_EXPORTS).difference(self._exports):
                (self._absolute / name).unlink(missing_ok=True)


def safe_name(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name)[:60].strip(".-") or "run"


@contextlib.contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write the run there ({error.strerror or error}). "
            "Give --out a folder that you may write to, on a disk with room."
        ) from error


def _make(folder: Path) -> list[Path]:
    """Make a folder and its parents, and return the new ones, outermost first."""
    folder = folder.absolute()
    new = [path for path in (*reversed(folder.parents), folder) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        _remove_empty(new)
        raise
    return new


def _remove_empty(folders: list[Path]) -> None:
    for folder in reversed(folders):
        with contextlib.suppress(OSError):
            folder.rmdir()


def _same(source: Path, target: Path) -> bool:
    return target.is_file() and filecmp.cmp(source, target, shallow=False)


def _earlier_files(folder: Path) -> set[str]:
    """The files that an earlier run in this folder says it wrote."""
    try:
        return set(json.loads((folder / SUMMARY).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _check_replaceable(target: Path, from_earlier_run: bool, inputs: Collection[Path]) -> None:
    if not os.path.lexists(target):
        return
    if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
        raise InputError(f"{target}: the run would replace its own input. Give another --out.")
    if not from_earlier_run or target.is_dir():
        raise _not_ours(target)


def _not_ours(target: Path) -> InputError:
    return InputError(
        f"{target}: this is not from an earlier run, so --overwrite will not replace it. "
        "Move it, or give another --out."
    )
