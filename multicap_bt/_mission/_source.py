"""From what the user named to a mission's document and its world's file."""

import difflib
import os
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from multicap_bt import sim
from multicap_bt._errors import InputError
from multicap_bt._geodata import is_drawing
from multicap_bt._maps import (
    Document,
    FloorPlan,
    RosMap,
    is_file,
    is_moving_ai,
    is_ros_map,
    locate,
    read_floor_plan,
    read_moving_ai,
    read_ros_map,
    read_text,
    read_yaml,
)
from multicap_bt._mission._area_keys import MapEntry
from multicap_bt._mission._schema import MissionKeys
from multicap_bt._sdf import is_sdf
from multicap_bt.planners._layout import Frame
from multicap_bt.sim._scenario import World

SCENES = ("gallery", "warehouse", "office", "maze")

_DEFAULT_SCENE = "office"
_IMAGE_SUFFIXES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg", ".tif", ".tiff", ".gif")
_WORLDS = f"a .map, a ROS map's .yaml, an .sdf world or a built-in scene ({', '.join(SCENES)})"


@dataclass(frozen=True)
class MapFile:
    path: Path
    built_in: bool = False
    plan: FloorPlan | None = None  # how to read it, if it is a plain picture

    def written(self, folder: Path) -> Any:
        """As in a mission file in `folder`, beside which a scene is copied."""
        name = self.path.name if self.built_in else path_from(folder, self.path)
        return {"image": name, **asdict(self.plan)} if self.plan else name


def anchored(path: Path) -> Path:
    """Absolute. A link to a map stays a link, since the map's image is looked for beside it."""
    return path.parent.resolve() / path.name


def path_from(folder: Path, target: Path) -> str:
    """Relative when the two share a folder, so that they can be moved together."""
    folder = folder.resolve()
    if folder.parts[:2] != target.parts[:2]:
        return target.as_posix()
    return Path(os.path.relpath(target, folder)).as_posix()


def open_source(
    source: str | Path | None, resolution: float | None = None
) -> tuple[Document, MapFile | None]:
    """A mission's document; for a bare map, an empty one and the map. A file of polygons is a boundary."""
    path = Path(_DEFAULT_SCENE if source is None else source)
    if resolution is not None:
        if not _is_image(path):
            raise InputError(f"{path}: --resolution is for a plain picture of a floor. Leave it out.")
        if not 1e-4 <= resolution <= 1_000:
            raise InputError(f"--resolution is {resolution:g}. Give 0.0001 to 1000 metres per pixel.")
    if source is None or (str(source) in SCENES and not is_file(path)):
        return Document(path, {}), _scene(path.name)
    if not is_file(path):
        nearest = difflib.get_close_matches(str(source).lower(), SCENES, n=1, cutoff=0.7)
        hint = f" Did you mean the scene '{nearest[0]}'?" if nearest else ""
        cause = "this is a folder" if os.path.isdir(path) else "no such file"  # noqa: PTH112 (never raises)
        raise InputError(f"{path}: {cause}.{hint} Give a mission file, {_WORLDS}.")
    if resolution is not None:
        return Document(path, {}), MapFile(path, plan=FloorPlan(resolution))
    if _is_image(path):
        raise _no_scale(path, "give its --resolution in metres per pixel to `init`, `check` or `rehearse`")
    if is_moving_ai(path) or is_sdf(path):
        return Document(path, {}), MapFile(path)
    if is_drawing(path) and not _is_mission_in_json(path):
        return Document(path, {"area": {"boundary": path.name}}), None
    document = read_map_yaml(path)
    return (Document(path, {}), MapFile(path)) if is_ros_map(document) else (document, None)


def is_bare_boundary(document: Document) -> bool:
    return document.data == {"area": {"boundary": document.path.name}}


def _is_mission_in_json(path: Path) -> bool:
    """JSON is YAML, so a mission or a ROS map may have been saved as that."""
    if path.suffix.lower() != ".json":
        return False
    text = read_text(path, 16)
    return not re.search(r'"(coordinates|features|outline|fileType|areas)"\s*:', text, re.IGNORECASE)


def find_world(document: Document, keys: MissionKeys, field: bool, notes: list[str]) -> MapFile | None:
    """None if there is none and the mission can do without: it names none, or is for the field."""
    written = keys.world.image if keys.world else None
    if keys.world and (found := _find_map(document, keys.world, notes)):
        return found
    if keys.area.boundary and (field or written is None):
        if written is not None:
            notes.append(f"There is no file {written}, so the mission can be run here, but not rehearsed.")
        return None
    otherwise = " On open ground, area.boundary will do instead." if field or written is None else ""
    if written is None:
        problem = f"`world` is missing. Add a line `world: ` that names {_WORLDS}."
    else:
        problem = f"world: there is no file {written!r}. Name {_WORLDS}; paths start from this file's folder."
    raise document.error(("world",), problem + otherwise)


def find_prior(document: Document, entry: MapEntry, notes: list[str]) -> MapFile:
    if found := _find_map(document, entry, notes):
        return found
    raise document.error(
        ("area", "prior_map"),
        f"area.prior_map: there is no file {entry.image!r}. "
        f"Name {_WORLDS}; paths start from this file's folder.",
    )


def _find_map(document: Document, entry: MapEntry, notes: list[str]) -> MapFile | None:
    written, folder = entry.image, document.path.parent
    if written in SCENES and not entry.plan and not is_file(folder / written):
        return _scene(written)
    path = locate(written, folder, notes)
    return MapFile(path, plan=entry.plan) if path else None


@dataclass(frozen=True)
class Scope:
    """What a map may leave to its mission."""

    cell_size: float  # the side of one character of a .map
    height: float  # under which the things in an SDF world are in the way
    bounds: tuple[float, ...] | None  # of the boundary, to which an SDF world's ground reaches


def read_world(file: MapFile, scope: Scope, notes: list[str]) -> World:
    if is_sdf(file.path):
        from multicap_bt._sdf._read import read_sdf

        return read_sdf(file.path, scope.height, scope.bounds, notes)
    pixels = read_map(file, scope, notes)
    return World(pixels.free, pixels.resolution, pixels.frame, by_cell=is_moving_ai(file.path))


def read_map(file: MapFile, scope: Scope, notes: list[str]) -> RosMap:
    path = file.path
    if is_sdf(path):
        world = read_world(file, scope, notes)
        return RosMap(world.free, ~world.free, world.resolution, world.frame)
    if file.plan:
        pixels = read_floor_plan(path, file.plan, notes)
        mend = "Floor must be nearly white. Raise free_thresh, or set `negate: true` if the floor is dark."
    elif is_moving_ai(path):
        free = read_moving_ai(path, notes)
        pixels, mend = RosMap(free, ~free, scope.cell_size, Frame()), "Mark free cells with '.'."
    elif _is_image(path):
        raise _no_scale(path, f"write {{image: {path.name}, resolution: ...}} with its metres per pixel")
    else:
        document = read_map_yaml(path)
        if document.data.keys() & {"world", "robots"}:
            raise InputError(f"{path}: this is a mission file, not a map. Name {_WORLDS}.")
        pixels = read_ros_map(document, notes)
        mend = "Check its free_thresh, negate and mode, and that it is a map and not a mask."
    if not pixels.free.any():
        raise InputError(f"{path}: the map has no free floor. {mend}")
    return pixels


def read_map_yaml(path: Path) -> Document:
    """Catches the common slip of naming another file in place of a YAML file."""
    if _is_image(path):
        raise InputError(f"{path}: an image has no scale or origin. Name the ROS map's .yaml file instead.")
    if is_drawing(path) and path.suffix.lower() != ".json":
        raise InputError(f"{path}: a file of polygons is not a map. Name it as area.boundary or a zone.")
    return read_yaml(path)


def _is_image(path: Path) -> bool:
    return path.suffix.lower() in _IMAGE_SUFFIXES


def _no_scale(path: Path, otherwise: str) -> InputError:
    return InputError(
        f"{path}: an image has no scale or origin. "
        f"Name the ROS map's .yaml file instead or, for a plain floor plan, {otherwise}."
    )


def _scene(name: str) -> MapFile:
    return MapFile(Path(sim.__file__).parent / "scenes" / f"{name}.map", built_in=True)
