"""Files of polygons and lines, in whatever format and coordinate system they came."""

from multicap_bt._geodata._crs import Units, choose_datum, placing
from multicap_bt._geodata._drawing import Drawing, Drawn, Use, listed
from multicap_bt._geodata._formats import FORMATS, companions, is_drawing, read_drawing
from multicap_bt._geodata._overlaps import TangleError, merged
from multicap_bt._geodata._rings import FlawError, mended, wall
from multicap_bt._geodata._selection import select
from multicap_bt._geodata._shapes import Shaped, shape_up

__all__ = [
    "FORMATS",
    "Drawing",
    "Drawn",
    "FlawError",
    "Shaped",
    "TangleError",
    "Units",
    "Use",
    "choose_datum",
    "companions",
    "is_drawing",
    "listed",
    "mended",
    "merged",
    "placing",
    "read_drawing",
    "select",
    "shape_up",
    "wall",
]
