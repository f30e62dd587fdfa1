"""Unpacking a .zip or .kmz, within limits and under names of our own."""

import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from multicap_bt._geodata._drawing import Drawing, listed

MAX_MEGABYTES = 64  # of a binary file, of an archive, and of what it unpacks to
MAX_MEMBERS = 1_000

_NOT_UNPACKED = (
    ".geojson",
    ".json",
    ".wkt",
    ".csv",
    ".tsv",
    ".plan",
    ".kmz",
    ".zip",
    ".gml",
    ".gpx",
    ".dxf",
    ".tab",
)


def check_size(drawing: Drawing, size: int, what: str = "larger") -> None:
    if size > MAX_MEGABYTES * 2**20:
        raise drawing.error(f"{what} than the limit of {MAX_MEGABYTES} MB. Export only this area.")


def unpack(drawing: Drawing, suffixes: Collection[str], folder: Path) -> dict[Path, str]:
    """The members with those endings, each with its own stem. Those that shared a stem still do."""
    check_size(drawing, drawing.path.stat().st_size)
    stems: dict[str, int] = {}
    unpacked = {}
    try:
        if drawing.path.read_bytes().count(b"PK\1\2") > 2 * MAX_MEMBERS:  # before they are all indexed
            raise _too_many(drawing)
        with zipfile.ZipFile(drawing.path) as archive:
            if len(archive.infolist()) > MAX_MEMBERS:
                raise _too_many(drawing)
            wanted = [
                (member, name)
                for member in archive.infolist()
                if (name := PurePosixPath(member.filename.replace("\\", "/"))).suffix.lower() in suffixes
                and not name.name.startswith("._")  # macOS keeps a file's attributes in these
            ]
            names = (PurePosixPath(name) for name in archive.namelist())
            if others := [
                f"{name.name!r:.40}"
                for name in names
                if name.suffix.lower() in _NOT_UNPACKED and name.name[:2] != "._"
            ]:
                drawing.note(
                    f"not read: {listed(others)}. If robots must keep out of it, unpack it and name it."
                )
            check_size(drawing, sum(member.file_size for member, _ in wanted), "unpacks to more")
            for member, name in wanted:
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise NotImplementedError("only deflate is unpacked")
                number = stems.setdefault(str(name.with_suffix("")).casefold(), len(stems))
                if (target := folder / f"{number}{name.suffix.lower()}") in unpacked:
                    raise drawing.error(f"holds {name.name!r:.40} twice. Zip it again.")
                with archive.open(member) as source:
                    target.write_bytes(source.read(member.file_size))
                unpacked[target] = name.stem
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise drawing.error(f"cannot be unpacked ({error!s:.80}). Zip it again, with no password.") from None
    return unpacked


def _too_many(drawing: Drawing) -> Exception:
    return drawing.error(f"holds over {MAX_MEMBERS:,} files. Zip only those of this area.")
