"""The exact shapes of a raster's pixels."""

import numpy as np
import shapely
from numpy.typing import NDArray

from multicap_bt.planners._arrays import Bools
from multicap_bt.planners._layout import Frame


def pixel_polygons(pixels: Bools) -> NDArray[np.object_]:
    """In pixels, one polygon with its holes for each piece that hangs together by sides."""
    padded = np.pad(pixels, 1).view(np.int8)
    sides = np.concatenate([_level_sides(padded), _level_sides(padded.T)[..., ::-1]])
    if not len(sides):
        return np.empty(0, object)
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(sides.astype(float))))
    cols, rows = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(int).T
    return faces[pixels[rows, cols]]


def in_map_frame(shapes: shapely.Geometry, frame: Frame, resolution: float) -> shapely.Geometry:
    return shapely.transform(shapes, lambda points: frame.to_map(points * resolution))


def _level_sides(padded: NDArray[np.int8]) -> NDArray[np.intp]:
    """Straight runs of outline. The sign ends a run where two pieces touch by a corner."""
    facing = padded[1:] - padded[:-1]
    changes = facing[:, 1:] != facing[:, :-1]
    begins, ends = (np.argwhere(changes & (side != 0)) for side in (facing[:, 1:], facing[:, :-1]))
    return np.stack([begins, ends], axis=1)[..., ::-1]
