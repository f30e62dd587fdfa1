"""The files that a world names. They are looked for on this machine, and never fetched."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from multicap_bt._maps._files import is_file, locate
from multicap_bt._sdf._xml import Tag, read_xml

_SETTINGS = ("GZ_SIM_RESOURCE_PATH", "SDF_PATH", "GAZEBO_MODEL_PATH")
_FUEL = re.compile(r"https?://([^/]+)/[\d.]+/([^/]+)/models/([^/]+)(?:/(\d+|tip))?(?:/files/(.+))?/?", re.I)


class Resources:
    def __init__(self, world: Path, notes: list[str]) -> None:
        self.files = {world.resolve(): None}  # all that were used, in order
        self._notes, self._read = notes, dict[Path, Tag]()
        listed = [
            Path(part) for name in _SETTINGS for part in os.environ.get(name, "").split(os.pathsep) if part
        ]
        self._folders = [world.parent, world.parent / "models", world.parent / "../models", *listed]

    def mesh(self, tag: Tag) -> Path:
        for path in self._candidates(tag):
            if is_file(path):
                return self._used(path)
        if "://" not in tag.word("uri") and (found := locate(tag.word("uri"), tag.path.parent, self._notes)):
            return self._used(found)
        raise self._missing(tag, "mesh")

    def model(self, include: Tag) -> Tag | None:
        """None if it is not a model, but a light or an actor."""
        for path in self._candidates(include):
            if is_file(path / "model.config"):
                versions = read_xml(self._used(path / "model.config")).children("sdf")
                newest = max(versions, key=_version, default=None)
                path /= "model.sdf" if newest is None else (newest.text or "").strip()
            elif is_file(path / "model.sdf"):
                path /= "model.sdf"
            if is_file(path):
                if (path := self._used(path)) not in self._read:
                    self._read[path] = read_xml(path)
                if self._read[path].tag != "sdf":
                    raise include.error(f"{path} is not SDF. Convert it with `gz sdf -p`.")
                return self._read[path].child("model")
        raise self._missing(include, "model")

    def _candidates(self, tag: Tag) -> Iterator[Path]:
        name = tag.word("uri")
        if fuel := _FUEL.fullmatch(name):
            host, owner, model, version, file = (unquote(part or "") for part in fuel.groups())
            cache = Path(os.environ.get("GZ_FUEL_CACHE_PATH", Path.home() / ".gz/fuel"))
            for spelling in model, fuel[3]:
                kept = cache / host.lower() / owner.lower() / "models" / spelling.lower()
                numbers = os.listdir(kept) if os.path.isdir(kept) else []  # noqa: PTH112, PTH208 (never raises)
                for number in sorted(numbers, key=lambda text: (text == version, len(text), text))[::-1]:
                    yield kept / number / file
            name = f"{model}/{file}"
        name = re.sub(r"^(model|package|file)://", "", name)
        if name:
            for folder in tag.path.parent, tag.path.parent.parent, *self._folders:
                yield folder / name

    def _used(self, path: Path) -> Path:
        self.files[path := path.resolve()] = None
        return path

    def _missing(self, tag: Tag, kind: str) -> Exception:
        return tag.error(
            f"the {kind} {tag.word('uri')!r:.200} is not on this machine, and nothing is fetched. "
            f"Put its model's folder beside the world, or in a folder that {_SETTINGS[0]} lists."
        )


def _version(tag: Tag) -> list[int]:
    return [int(part) for part in re.findall(r"\d{1,4}", tag.get("version", ""))]
