"""From what the user named to a mission's document and its world's file."""

import difflib
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from multicap_bt import sim
from multicap_bt._errors import InputError
from multicap_bt._maps import (
    MAX_CELLS,
    Document,
    is_file,
    is_moving_ai,
    is_ros_map,
    locate,
    read_moving_ai,
    read_ros_map,
    read_yaml,
)
from multicap_bt._mission._schema import MissionKeys
from multicap_bt.planners._layout import Frame
from multicap_bt.sim._scenario import World

SCENES = ("gallery", "warehouse", "office", "maze")

_DEFAULT_SCENE = "office"
_OPEN_PIXELS = 1000  # along the longer side of the floor that stands in for a world
_IMAGE_SUFFIXES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg", ".tif", ".tiff", ".gif")
_WORLDS = f"a .map, a ROS map's .yaml or a built-in scene ({', '.join(SCENES)})"


@dataclass(frozen=True)
class WorldFile:
    path: Path
    built_in: bool = False


def open_source(source: str | Path | None) -> tuple[Document, WorldFile | None]:
    """A mission's document; for a bare map, an empty one and the map."""
    path = Path(_DEFAULT_SCENE if source is None else source)
    if source is None or (str(source) in SCENES and not is_file(path)):
        return Document(path, {}), _scene(path.name)
    if not is_file(path):
        nearest = difflib.get_close_matches(str(source).lower(), SCENES, n=1, cutoff=0.7)
        hint = f" Did you mean the scene '{nearest[0]}'?" if nearest else ""
        cause = "this is a folder" if os.path.isdir(path) else "no such file"  # noqa: PTH112 (never raises)
        raise InputError(f"{path}: {cause}.{hint} Give a mission file, {_WORLDS}.")
    if is_moving_ai(path):
        return Document(path, {}), WorldFile(path)
    document = read_map_yaml(path)
    return (Document(path, {}), WorldFile(path)) if is_ros_map(document) else (document, None)


def find_world(document: Document, keys: MissionKeys, field: bool, notes: list[str]) -> WorldFile | None:
    """None if there is none and the mission, being for the field, can do without."""
    written, folder = keys.world, document.path.parent
    if written in SCENES and not is_file(folder / written):
        return _scene(written)
    if written is not None and (path := locate(written, folder, notes)):
        return WorldFile(path)
    if field and keys.area.boundary:
        if written is not None:
            notes.append(f"There is no file {written}, so the mission can be run here, but not rehearsed.")
        return None
    otherwise = " For real robots, area.boundary will do instead." if field else ""
    if written is None:
        problem = f"`world` is missing. Add a line `world: ` that names {_WORLDS}."
    else:
        problem = f"world: there is no file {written!r}. Name {_WORLDS}; paths start from this file's folder."
    raise document.error(("world",), problem + otherwise)


def open_ground(document: Document, keys: MissionKeys, cell_size: float) -> World:
    """Stands in for a world that is not there: free floor all round the boundary."""
    if not keys.robots or not all(robot.start for robot in keys.robots):
        index = next((index for index, robot in enumerate(keys.robots) if not robot.start), 0)
        raise document.error(
            ("robots", index),
            "with no world to choose from, every robot needs a start. "
            "Write each under `robots` as {name: r1, start: [x, y, yaw]}.",
        )
    corners = np.array(keys.area.boundary)
    by_cell = keys.world is not None and (keys.world in SCENES or is_moving_ai(Path(keys.world)))
    size = cell_size if by_cell else max(float(np.ptp(corners, axis=0).max()), 1e-3) / _OPEN_PIXELS
    low, high = np.floor(corners.min(axis=0) / size) - 1, np.ceil(corners.max(axis=0) / size) + 1
    cols, rows = (high - low).astype(int).tolist()
    if (rows - 2) * (cols - 2) > MAX_CELLS:
        mend = "Raise area.cell_size, or set a smaller one."
        raise document.error(("area", "boundary"), f"area.boundary holds over {MAX_CELLS:,} cells. {mend}")
    return World(np.ones((rows, cols), bool), size, Frame(*(low * size).tolist()), by_cell)


def read_world(path: Path, cell_size: float, notes: list[str]) -> World:
    """`cell_size` is the side of one character of a .map. A ROS map states its own scale."""
    if is_moving_ai(path):
        world = World(read_moving_ai(path, notes), cell_size, Frame(), by_cell=True)
        mend = "Mark free cells with '.'."
    else:
        document = read_map_yaml(path)
        if "world" in document.data:
            raise InputError(f"{path}: this is a mission file, not a map. Name {_WORLDS} as the world.")
        ros = read_ros_map(document, notes)
        world = World(ros.free, ros.resolution, ros.frame, by_cell=False)
        mend = "Check its free_thresh, negate and mode, and that it is a map and not a mask."
    if not world.free.any():
        raise InputError(f"{path}: the map has no free floor. {mend}")
    return world


def read_map_yaml(path: Path) -> Document:
    """Catches the common slip of naming a ROS map's picture in place of its YAML file."""
    if path.suffix.lower() in _IMAGE_SUFFIXES:
        raise InputError(f"{path}: an image has no scale or origin. Name the ROS map's .yaml file instead.")
    return read_yaml(path)


def _scene(name: str) -> WorldFile:
    return WorldFile(Path(sim.__file__).parent / "scenes" / f"{name}.map", built_in=True)
