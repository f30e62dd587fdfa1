"""ROS maps: a YAML file that places a picture and says how to read its greys."""

import math
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from PIL import Image

from multicap_bt._maps._files import locate
from multicap_bt._maps._image import read_picture
from multicap_bt._maps._shading import UNEXPLORED_GREY, Shading, classify, classify_mask
from multicap_bt._maps._yaml import Document, read_yaml
from multicap_bt.planners._arrays import Bools
from multicap_bt.planners._layout import Frame

_MAX_COORDINATE = 1e8  # m; leaves room for UTM
_MODES = ("trinary", "scale", "raw")
_TRUTH = {"0": False, "0.0": False, "false": False, "no": False, "off": False}
_TRUTH |= {"1": True, "1.0": True, "true": True, "yes": True, "on": True}
_EXAMPLES = {
    "image": "map.pgm",
    "resolution": "0.05",
    "origin": "[0, 0, 0]",
    "negate": "0",
    "free_thresh": "0.196",
    "occupied_thresh": "0.65",
}


@dataclass(frozen=True, eq=False)
class RosMap:
    """Bottom row first. A pixel that is neither free nor occupied is unknown."""

    free: Bools
    occupied: Bools
    resolution: float
    frame: Frame


def is_ros_map(document: Document) -> bool:
    keys = document.data.keys()
    return "world" not in keys and ("image" in keys or len(keys & _EXAMPLES.keys()) > 1)


def read_ros_map(document: Document, notes: list[str], as_mask: bool = False) -> RosMap:
    for key, example in _EXAMPLES.items():
        if document.data.get(key) is None:
            raise document.error((key,), f"a ROS map needs `{key}`. Add a line such as `{key}: {example}`.")
    resolution = _number(document, "resolution", 1e-4, 1e3)
    frame = _frame(document, notes)
    shading = _shading(document, notes)
    written = document.data["image"]
    if not isinstance(written, str):
        raise document.error(("image",), "image must be one file name. Put it in single quotes.")
    if (image := locate(written, document.path.parent, notes)) is None:
        raise document.error(("image",), f"the image {written!r} is missing. Put it beside this file.")
    name = document.path.name
    free, occupied = (classify_mask if as_mask else classify)(read_picture(image), shading, name, notes)
    if as_mask and frame.yaw:
        notes.append(f"{name}: the mask is turned by its origin's yaw, which Nav2 would ignore.")
    return RosMap(free, occupied, resolution, frame)


def picture_of(path: Path) -> Path | None:
    """The picture that a ROS map's YAML file names."""
    written = read_yaml(path).data.get("image")
    return locate(written, path.parent, []) if isinstance(written, str) else None


def write_ros_map(path: Path, ros: RosMap) -> None:
    """Writes the YAML file and a .png beside it, in the greys and thresholds of ROS's own map saver."""
    greys = np.full(ros.free.shape, UNEXPLORED_GREY, np.uint8)
    greys[ros.free], greys[ros.occupied] = 254, 0
    image = path.with_suffix(".png")
    Image.fromarray(greys[::-1]).save(image, compress_level=4)
    keys = {
        "image": image.name,
        "mode": "trinary",
        "resolution": float(ros.resolution),
        "origin": [float(value) for value in astuple(ros.frame)],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    path.write_text(yaml.safe_dump(keys, sort_keys=False, default_flow_style=None), "ascii")


def _as_float(value: Any) -> float | None:
    if not isinstance(value, str):
        return None
    try:
        return math.nan if value.lower().lstrip("+-.") in ("nan", "nan(ind)") else float(value)
    except ValueError:
        return None


def _number(document: Document, key: str, least: float, most: float) -> float:
    value = _as_float(document.data[key])
    if value is None or not least <= value <= most:
        raise document.error(
            (key,),
            f"{key} is {document.data[key]!r:.40}. "
            f"Give a number from {least:g} to {most:g}, such as {_EXAMPLES[key]}.",
        )
    return value


def _frame(document: Document, notes: list[str]) -> Frame:
    origin = document.data["origin"]
    values = [_as_float(value) for value in origin] if isinstance(origin, list) else []
    if len(values) == 3 and values[2] is not None and math.isnan(values[2]):
        notes.append(f"{document.path.name}: the origin's yaw is not a number, and is taken as 0.")
        values[2] = 0.0
    numbers = [value for value in values if value is not None and abs(value) <= _MAX_COORDINATE]
    if len(values) != 3 or len(numbers) != 3:
        raise document.error(
            ("origin",), "origin must be three finite numbers. Write [x, y, yaw], such as [-10.0, -5.5, 0.0]."
        )
    return Frame(*numbers)


def _shading(document: Document, notes: list[str]) -> Shading:
    mode = str(document.data.get("mode") or "trinary").lower()
    if mode not in _MODES:
        raise document.error(("mode",), f"mode is {mode!r:.40}. Give one of {', '.join(_MODES)}.")
    negate = _TRUTH.get(str(document.data["negate"]).lower())
    if negate is None:
        raise document.error(("negate",), f"negate is {document.data['negate']!r:.40}. Give 0 or 1.")
    if negate and mode == "raw":
        notes.append(f"{document.path.name}: negate has no effect in raw mode.")
    free, occupied = (_number(document, key, 0, 1) for key in ("free_thresh", "occupied_thresh"))
    if free > occupied:
        raise document.error(
            ("free_thresh",),
            f"free_thresh {free:g} is above occupied_thresh {occupied:g}. Swap or correct them.",
        )
    return Shading(mode, negate, free, occupied)
