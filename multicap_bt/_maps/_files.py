"""Finding the files that people name, and decoding the text that their editors save."""

import codecs
import unicodedata
from contextlib import suppress
from pathlib import Path

from multicap_bt._errors import InputError

UNDECODED = "\N{REPLACEMENT CHARACTER}"

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_END_OF_FILE = "\x1a"  # appended by DOS tools


def is_file(path: Path) -> bool:
    """False for pipes and devices too, which could be read for ever."""
    try:
        return path.is_file()
    except OSError:
        return False


def read_text(path: Path, max_megabytes: int, unmarked: str = "utf-8") -> str:
    """The file with plain line ends.

    A code page is never guessed. Bytes that do not decode become UNDECODED, which is harmless in a comment
    and which the caller refuses anywhere else.
    """
    return plain_text(path, decoded(read_bytes(path, max_megabytes), unmarked))


def read_bytes(path: Path, max_megabytes: int) -> bytes:
    if not is_file(path):
        raise InputError(f"{path}: no such file. Check the path.")
    limit = max_megabytes * 2**20
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from None
    if len(raw) > limit:
        raise InputError(
            f"{path}: larger than the limit of {max_megabytes} MB. Check that it is the right file."
        )
    return raw


def decoded(raw: bytes, unmarked: str = "utf-8") -> str:
    return raw.decode(encoding_of(raw, unmarked), errors="replace").lstrip("\ufeff").rstrip(_END_OF_FILE)


def plain_text(path: Path, text: str) -> str:
    if "\0" in text:
        raise InputError(f"{path}: not a text file. Check that it is the right file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")


def encoding_of(raw: bytes, unmarked: str = "utf-8") -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Every format read here begins with an ASCII character, whose zero byte gives unmarked UTF-16 away.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(raw.find(b"\0", 0, 2), unmarked)


def locate(written: str, folder: Path, notes: list[str]) -> Path | None:
    """The file that a path written in `folder` means. Notes it if the file was found somewhere else."""
    portable = Path(written.replace("\\", "/"))
    meant = [folder / written, folder / portable]
    with suppress(RuntimeError, ValueError):  # raised for the home of an unknown user
        if written.startswith("~"):
            meant.append(portable.expanduser())
    for path in meant:
        if is_file(path):
            return path
    for path in (folder / portable, folder / portable.name):
        if found := in_any_spelling(path):
            notes.append(f"There is no file {written}, so {found} is read in its place.")
            return found
    return None


def in_any_spelling(path: Path) -> Path | None:
    """Windows and macOS ignore letter case and how accents are composed, so paths from there may too."""
    if is_file(path):
        return path
    try:
        matches = [other for other in path.parent.iterdir() if folded(other.name) == folded(path.name)]
    except (OSError, ValueError):
        return None
    return matches[0] if len(matches) == 1 and is_file(matches[0]) else None


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
