"""The one file that the editor writes: whole or not at all, and never over someone else's change."""

import codecs
import hashlib
import os
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from multicap_bt._editor._sketch import Sketch, rewritten, sketch_of
from multicap_bt._errors import InputError
from multicap_bt._maps import Document, parse_yaml
from multicap_bt._maps._files import encoding_of, read_bytes
from multicap_bt._maps._yaml import MAX_MEGABYTES
from multicap_bt._mission._schema import MissionKeys
from multicap_bt._mission._validate import validate

NO_FILE = "none"  # the revision of a file that is not there


@dataclass(frozen=True)
class Opened:
    """A mission as it was read. Every edit starts from this, so undoing them all gives back its bytes."""

    raw: bytes
    document: Document
    keys: MissionKeys
    sketch: Sketch

    @classmethod
    def of(cls, path: Path, raw: bytes) -> "Opened":
        keys = validate(document := parse_yaml(path, raw))
        return cls(raw, document, keys, sketch_of(document, keys))

    def edited(self, sketch: Sketch) -> bytes:
        """In the file's own encoding and line ends."""
        if sketch == self.sketch:
            return self.raw
        encoding = encoding_of(self.raw)
        errors = "surrogateescape" if codecs.lookup(encoding).name == "utf-8" else "surrogatepass"
        try:
            whole = self.raw.decode(encoding, errors)
            text = whole.lstrip("\ufeff").rstrip("\x1a")
            head, _, tail = whole.partition(text)
            raw = (head + rewritten(text, self.document, self.sketch, sketch) + tail).encode(encoding, errors)
        except UnicodeError as error:
            raise InputError(
                f"{self.document.path}: it is not valid {encoding}. Save it as UTF-8."
            ) from error
        if len(raw) > MAX_MEGABYTES << 20:
            raise InputError(f"The mission would exceed {MAX_MEGABYTES} MB. Keep large zones in a file.")
        return raw


class MissionFile:
    def __init__(self, path: Path, new: bytes | None = None) -> None:
        """`new` is what a mission that has no file yet starts from."""
        self.path, self._new = path, new

    def read(self) -> tuple[Opened, str]:
        """With the revision of what is on disk."""
        raw = self._on_disk()
        if (start := self._new if raw is None else raw) is None:
            raise InputError(f"{self.path}: the file has gone. Put it back, and reload the page.")
        return Opened.of(self.path, start), revision_of(raw)

    def save(self, raw: bytes, over: str) -> str:
        """`over` is the revision that the page knows of. Returns the new one."""
        try:
            if self._unchanged(over) != raw:
                self._write(self.path.resolve(), raw, over)
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot write it ({error.strerror}). The file is as it was, and your changes "
                "are still on the page."
            ) from error
        return revision_of(raw)

    def _write(self, target: Path, raw: bytes, over: str) -> None:
        if over != NO_FILE:
            target.open("r+b").close()  # replacing it would not notice that it is read-only
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=target.parent) as folder:
            with (draft := Path(folder, target.name)).open("xb") as file:
                file.write(raw)
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            self._unchanged(over)
            draft.replace(target)

    def _unchanged(self, over: str) -> bytes | None:
        if revision_of(raw := self._on_disk()) != over:
            raise InputError(
                f"{self.path} has been changed since this page read it, so nothing was saved. "
                "Download your version to keep it, or reload the page to take the file's."
            )
        return raw

    def _on_disk(self) -> bytes | None:
        return read_bytes(self.path, MAX_MEGABYTES) if os.path.lexists(self.path) else None


def revision_of(raw: bytes | None) -> str:
    return NO_FILE if raw is None else hashlib.sha256(raw).hexdigest()[:24]
