"""A batch's finished runs, one line of JSON each, after a line that says which batch they belong to."""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import BinaryIO, Generic, TypeVar

import msgspec

import multicap_bt
from multicap_bt._errors import InputError

Saved = TypeVar("Saved")

NAME = "runs.jsonl"
_VERSION = 1


class _Header(msgspec.Struct):
    version: int
    batch: str  # a digest of what was asked for
    code: str  # and of the program, since results from before a change say nothing of it afterwards


class _Line(msgspec.Struct):
    key: str
    result: msgspec.Raw


class Ledger(Generic[Saved]):
    """Holds its folder, against other processes too, for the length of a `with` block."""

    def __init__(self, folder: Path, batch: bytes, result_type: type[Saved], overwrite: bool = False) -> None:
        self.folder, self._result_type, self._overwrite = folder, result_type, overwrite
        self._header = _Header(_VERSION, hashlib.sha256(batch).hexdigest()[:16], code_digest())
        self.done: dict[str, Saved] = {}
        self.replaced = False  # whether an earlier batch was discarded

    def __enter__(self) -> "Ledger[Saved]":
        folder, path = self.folder, self.folder / NAME
        with explained(folder):
            if folder.exists() and not folder.is_dir():
                raise InputError(f"{folder}: this is a file. Give --out a folder.")
            folder.mkdir(parents=True, exist_ok=True)
            if not path.exists() and any(folder.iterdir()):
                raise InputError(f"{folder}: the folder holds other files. Give --out a new or empty one.")
            self._file: BinaryIO = path.open("a+b", buffering=0)
            try:
                self._lock()
                self._resume(path)
            except BaseException:
                self._file.close()
                raise
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, key: str, result: Saved) -> None:
        with explained(self.folder):
            self._append({"key": key, "result": result})
        self.done[key] = result

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                mend = "Wait for it, or give another --out."
                raise InputError(f"{self.folder}: another command is writing there. {mend}") from None

    def _resume(self, path: Path) -> None:
        self._file.seek(0)
        data = self._file.read()
        # What follows the last newline was cut short by a crash or a full disk. That run is made again.
        *lines, torn = data.split(b"\n")
        try:
            header = msgspec.json.decode(lines[0], type=_Header) if lines else None
        except msgspec.DecodeError:
            raise InputError(f"{path}: this program did not write that file. Give another --out.") from None
        if header is None or self._overwrite:
            self.replaced = header is not None
            self._file.truncate(0)
            self._append(self._header)
            return
        mend = "Give another --out, or add --overwrite to start again."
        if header != self._header:
            other = (
                "mission, team or planner" if header.batch != self._header.batch else "version of the program"
            )
            raise InputError(f"{self.folder}: its runs are of another {other}. {mend}")
        for number, text in enumerate(lines[1:], 2):
            try:
                line = msgspec.json.decode(text, type=_Line)
                self.done[line.key] = msgspec.json.decode(line.result, type=self._result_type)
            except msgspec.DecodeError:
                raise InputError(f"{path}: line {number} is damaged. Delete that line. {mend}") from None
        self._file.truncate(len(data) - len(torn))

    def _append(self, value: object) -> None:
        data = msgspec.json.encode(value) + b"\n"
        while data:
            data = data[self._file.write(data) :]
        os.fsync(self._file.fileno())


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write the results there ({error.strerror or error}). "
            "Make room and repeat the command, or give --out a folder that you may write to."
        ) from error


@cache
def code_digest() -> str:
    digest = hashlib.sha256()
    for folder, subfolders, names in os.walk(Path(multicap_bt.__file__).parent, followlinks=True):
        subfolders.sort()
        for name in sorted(name for name in names if name.endswith(".py")):
            digest.update(Path(folder, name).read_bytes())
    return digest.hexdigest()[:16]
