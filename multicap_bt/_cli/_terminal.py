"""Plain output, with no markup and no wrapping, that outlives a closed pipe."""

import os
import sys
from pathlib import Path
from typing import TextIO

from multicap_bt._errors import InputError

_ASCII_STAND_INS = str.maketrans({"²": "2", "×": "x", "–": "-", "−": "-", "…": "...", "°": " deg"})


def say(text: str) -> None:
    _check(_write(sys.stdout, text))


def warn(text: str) -> None:
    _write(sys.stderr, text)


def emit(document: str) -> None:
    """Print a file format that is UTF-8 whatever the terminal's encoding."""
    _check(_write(sys.stdout, document, as_utf8=True))


def can_show(text: str, stream: TextIO | None) -> bool:
    try:
        text.encode(getattr(stream, "encoding", None) or "ascii")
    except UnicodeEncodeError:
        return False
    return True


def _write(stream: TextIO | None, text: str, as_utf8: bool = False) -> OSError | None:
    if stream is None:  # Python's mark for a descriptor that was closed at the start
        return None
    text = text.removesuffix("\n") + "\n"
    try:
        if as_utf8:
            stream.buffer.write(text.encode())
        else:
            stream.write(text if can_show(text, stream) else text.translate(_ASCII_STAND_INS))
        stream.flush()
    except OSError as error:
        # Python flushes the stream again on exit, which must not fail too.
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        return error
    return None


def _check(error: OSError | None) -> None:
    """A reader that has gone, as with `| head`, is no failure. Output lost to a full disk is."""
    if error is not None and not isinstance(error, BrokenPipeError):
        raise InputError(f"standard output: cannot write ({error.strerror}). Send it somewhere with room.")
