"""The boundary, the keep-out zones and the zone to cover, from whichever form each was given in."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from multicap_bt._maps import (
    Datum,
    Document,
    Key,
    RosMap,
    in_map_frame,
    is_geojson,
    locate,
    pixel_polygons,
    read_geojson,
    read_ros_map,
)
from multicap_bt._mission._area_keys import MAX_MASKS, AreaKeys, RegionEntry
from multicap_bt._mission._source import anchored, path_from, read_map_yaml
from multicap_bt._mission._values import Corners
from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._layout import Frame
from multicap_bt.planners._mapping._outline import pixel_sides, sides_outline

MAX_MASK_SIDES = 2_000_000  # of all masks together
MAX_BOUNDARY_SIDES = 200_000
MAX_CORNERS_IN_ALL = 1_000_000


@dataclass(frozen=True, eq=False)
class Region:
    """In the map frame. A mask may have far too many pieces to be made polygons, and has an outline only."""

    key: Key
    label: str
    entry: RegionEntry
    path: Path | None
    shape: shapely.Geometry | None = None
    mask_outline: Floats | None = None

    def written(self, folder: Path | None = None) -> Any:
        """As in a mission file in `folder`; with none, a path is absolute."""
        keys = self.entry.model_dump(mode="json", exclude_defaults=True)
        if self.path is not None:
            keys["file"] = str(self.path) if folder is None else path_from(folder, self.path)
        return keys if len(keys) > 1 else next(iter(keys.values()))


@dataclass(frozen=True, eq=False)
class Regions:
    boundary: Region | None
    keep_out: tuple[Region, ...]
    zone: tuple[Region, ...]
    datum: Datum | None

    @property
    def files(self) -> list[Path]:
        return [r.path for r in (self.boundary, *self.keep_out, *self.zone) if r and r.path]


def read_regions(document: Document, area: AreaKeys, notes: list[str]) -> Regions:
    reader = _Reader(document, Datum(**dict(area.datum)) if area.datum else None, notes)
    boundary = reader.read(("area", "boundary"), "area.boundary", area.boundary) if area.boundary else None
    keep_out, zone = (
        tuple(reader.read(("area", name, i), f"area.{name}[{i}]", entry) for i, entry in enumerate(entries))
        for name, entries in (("keep_out", area.keep_out), ("zone", area.zone))
    )
    return Regions(boundary, keep_out, zone, reader.datum)


def read_polygon(
    document: Document, key: Key, label: str, corners: Corners, holes: tuple[Corners, ...] = ()
) -> shapely.Polygon:
    polygon = shapely.Polygon(corners, holes)
    if not polygon.is_valid:
        inside = " Holes must lie inside it, and apart." if holes else ""
        raise document.error(
            key,
            f"{label} is not a valid polygon ({shapely.is_valid_reason(polygon)}). List the corners in order "
            f"round the outline, which must enclose an area and not cross itself.{inside}",
        )
    return polygon


def in_frame(shape: shapely.Geometry, frame: Frame) -> shapely.Geometry:
    local = shapely.transform(shape, frame.to_local)
    # Turning a valid polygon can make two nearly touching edges cross.
    return local if local.is_valid else local.buffer(0)


class _Reader:
    """Keeps count, since the limits are on all the files together."""

    def __init__(self, document: Document, datum: Datum | None, notes: list[str]) -> None:
        self.datum = datum
        self._document, self._notes = document, notes
        self._masks = self._sides = self._corners = 0

    def read(self, key: Key, label: str, entry: RegionEntry) -> Region:
        document = self._document
        if entry.file is None:
            return Region(
                key, label, entry, None, read_polygon(document, key, label, entry.corners, entry.holes)
            )
        if (path := locate(entry.file, document.path.parent, self._notes)) is None:
            mend = "Name a .geojson or a ROS mask's .yaml; paths start from this file's folder."
            raise document.error(key, f"{label}: there is no file {entry.file!r}. {mend}")
        if is_geojson(path):
            shape = read_geojson(path, entry.name, entry.units, self.datum)
            self._corners += shapely.get_num_coordinates(shape)
            if self._corners > MAX_CORNERS_IN_ALL:
                raise document.error(
                    key, f"the zones have over {MAX_CORNERS_IN_ALL:,} corners. Simplify them."
                )
            return Region(key, label, entry, anchored(path), shape)
        if entry.name or entry.units:
            raise document.error(key, f"{label}: a mask takes no `name` or `units`. Remove them.")
        self._masks += 1
        if self._masks > MAX_MASKS:
            raise document.error(key, f"`area` has over {MAX_MASKS} masks. Merge them.")
        source = read_map_yaml(path)
        mask = read_ros_map(source, self._notes)
        if key[1] == "boundary":
            return Region(key, label, entry, anchored(path), _unmarked(source, mask))
        return Region(key, label, entry, anchored(path), mask_outline=self._outline(source, mask))

    def _outline(self, source: Document, mask: RosMap) -> Floats:
        sides = pixel_sides(mask.occupied)
        self._sides += sum(int(np.count_nonzero(side)) for side in sides)
        if self._sides > MAX_MASK_SIDES:
            raise source.error(
                (), f"the masks' outlines exceed {MAX_MASK_SIDES:,} pixel sides. Remove speckle from them."
            )
        return mask.frame.to_map(sides_outline(*sides) * mask.resolution)


def _unmarked(source: Document, mask: RosMap) -> shapely.Geometry:
    """A mask as a boundary forbids what it would as a keep-out zone, and all beyond its edge."""
    if mask.occupied.all():
        raise source.error((), "every pixel is occupied, so this boundary encloses nothing. Check `negate`.")
    if sum(map(np.count_nonzero, pixel_sides(~mask.occupied))) > MAX_BOUNDARY_SIDES:
        raise source.error(
            (), f"a boundary is limited to {MAX_BOUNDARY_SIDES:,} pixel sides. Remove speckle."
        )
    return in_map_frame(shapely.multipolygons(pixel_polygons(~mask.occupied)), mask.frame, mask.resolution)
