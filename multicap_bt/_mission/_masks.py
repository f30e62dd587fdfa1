"""Regions that are given as Nav2 masks."""

from pathlib import Path

import numpy as np
import shapely

from multicap_bt._maps import Document, Key, RosMap, in_map_frame, pixel_polygons, read_ros_map
from multicap_bt._mission._source import read_map_yaml
from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._mapping._outline import pixel_sides, sides_outline

MAX_MASKS = 16
MAX_MASK_SIDES = 2_000_000  # of all masks together
MAX_BOUNDARY_SIDES = 200_000


class Masks:
    """Keeps count, since the limits are on all of them together."""

    def __init__(self, document: Document, notes: list[str]) -> None:
        self._document, self._notes = document, notes
        self._count = self._sides = 0

    def outline(self, key: Key, path: Path) -> Floats:
        source, mask = self._read(key, path)
        sides = pixel_sides(mask.occupied)
        self._sides += sum(int(np.count_nonzero(side)) for side in sides)
        if self._sides > MAX_MASK_SIDES:
            raise source.error(
                (), f"the masks' outlines exceed {MAX_MASK_SIDES:,} pixel sides. Remove speckle from them."
            )
        return mask.frame.to_map(sides_outline(*sides) * mask.resolution)

    def unmarked(self, key: Key, path: Path) -> shapely.Geometry:
        """A mask as a boundary forbids what it would as a keep-out zone, and all beyond its edge."""
        source, mask = self._read(key, path)
        if mask.occupied.all():
            raise source.error(
                (), "every pixel is occupied, so this boundary encloses nothing. Check `negate`."
            )
        if sum(map(np.count_nonzero, pixel_sides(~mask.occupied))) > MAX_BOUNDARY_SIDES:
            raise source.error(
                (), f"a boundary is limited to {MAX_BOUNDARY_SIDES:,} pixel sides. Remove speckle."
            )
        return in_map_frame(
            shapely.multipolygons(pixel_polygons(~mask.occupied)), mask.frame, mask.resolution
        )

    def _read(self, key: Key, path: Path) -> tuple[Document, RosMap]:
        self._count += 1
        if self._count > MAX_MASKS:
            raise self._document.error(key, f"`area` has over {MAX_MASKS} masks. Merge them.")
        source = read_map_yaml(path)
        return source, read_ros_map(source, self._notes, as_mask=True)
