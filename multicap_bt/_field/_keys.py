"""The fleet's secret key, with which every message is signed. No error repeats any of it."""

import codecs
import os
import re
import secrets
from pathlib import Path

from multicap_bt._errors import InputError

UNSIGNED = "There is no key, so anyone on the network can command this fleet. `multicap key` makes one."

_BYTES, _FEWEST, _MOST = 32, 16, 4096
_HEX = re.compile(r"(?:[0-9a-fA-F]{2})+")


def write_key(path: Path) -> None:
    """Only its owner can read it, from the moment that it exists."""
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except FileExistsError:
        raise InputError(f"{path} exists, and a fleet may depend on it. Name another file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror}). Name another file.") from None
    try:
        with os.fdopen(descriptor, "w", encoding="ascii") as file:
            file.write(secrets.token_hex(_BYTES) + "\n")
    except OSError as error:
        path.unlink()
        raise InputError(f"{path}: cannot write it ({error.strerror}). Name another file.") from None


def read_key(path: Path | None) -> bytes | None:
    if path is None:
        return None
    try:
        with path.open("rb") as file:
            return checked_key(file.read(_MOST + 1), str(path))
    except OSError as error:
        raise InputError(
            f"{path}: cannot read the key ({error.strerror}). `multicap key` makes one."
        ) from None


def is_exposed(path: Path) -> bool:
    return os.name == "posix" and bool(path.stat().st_mode & 0o077)


def checked_key(key: object, source: str = "key") -> bytes | None:
    """A key file's bytes mean the same however an editor saved them. Other bytes are the key as they are."""
    if key is None:
        return None
    if not isinstance(key, bytes | bytearray | memoryview):
        raise InputError(f"{source} must be bytes, not {type(key).__name__}. Give Path(FILE).read_bytes().")
    data = bytes(key)
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace").strip()
    secret = bytes.fromhex(text) if len(text) >= 2 * _FEWEST and _HEX.fullmatch(text) else data
    if len(secret) < _FEWEST or len(data) > _MOST or not text:
        raise InputError(f"{source}: a key has {_FEWEST} to {_MOST:,} bytes. `multicap key` makes one.")
    return secret
