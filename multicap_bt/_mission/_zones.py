"""The boundary and the keep-out zones, and the pixels that they forbid."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from multicap_bt._maps import Document, Key, locate, read_ros_map
from multicap_bt._mission._outline import pixel_sides, polygon_outline, rasterise, sides_outline
from multicap_bt._mission._schema import MAX_MASKS, AreaKeys
from multicap_bt._mission._source import read_map_yaml
from multicap_bt._mission._values import Corners
from multicap_bt.planners._layout import Bools, Floats, Frame, Layout
from multicap_bt.sim._scenario import World

MAX_MASK_SIDES = 2_000_000  # of all masks together


@dataclass(frozen=True, eq=False)
class Zones:
    """In metres along the axes of `frame`."""

    # The world's own or, with a boundary, the map frame: robots that have no world must get the same pixels.
    frame: Frame
    inside: shapely.Geometry  # the boundary, or else the world's extent
    polygons: shapely.Geometry  # the union of the keep-out polygons
    masks: tuple[Floats, ...]  # the outline of each mask's occupied pixels
    keep_out: tuple[Corners | Path, ...]  # as listed, with each mask's file found

    def forbidden(self, layout: Layout, by_cell: bool) -> Bools:
        """The fine pixels that overlap a zone or lie partly beyond the boundary."""
        corner = self.frame.to_local((layout.frame.x, layout.frame.y))
        enclosed, cut = rasterise(
            (polygon_outline(self.inside) - corner) / layout.resolution, layout.fine_shape
        )
        forbidden = ~enclosed | cut
        for outline in filter(len, (polygon_outline(self.polygons), *self.masks)):
            enclosed, cut = rasterise((outline - corner) / layout.resolution, layout.fine_shape)
            forbidden |= enclosed | cut
        if by_cell:
            side = layout.pixels_per_cell
            allowed = self.allowed(layout.frame, layout.cell_size, layout.rows, layout.cols)
            forbidden |= (~allowed).repeat(side, axis=0).repeat(side, axis=1)
        return forbidden

    def allowed(self, frame: Frame, size: float, rows: int, cols: int) -> Bools:
        """The pixels of a raster whose centre is within the boundary and in no zone."""

        def enclosed(outline: Floats) -> Bools:
            return rasterise(frame.to_local(self.frame.to_map(outline)) / size, (rows, cols))[0]

        def interior(region: shapely.Geometry) -> Floats:
            # Shrunk a little, so that a centre on the outline is outside whichever way the edge faces.
            return polygon_outline(region.buffer(-1e-4 * size, join_style="mitre"))

        allowed = enclosed(interior(self.inside))
        for outline in filter(len, (interior(self.polygons), *self.masks)):
            allowed &= ~enclosed(outline)
        return allowed


def read_zones(document: Document, area: AreaKeys, world: World, notes: list[str]) -> Zones:
    height, width = np.array(world.free.shape) * world.resolution
    frame, inside = world.frame, shapely.box(0, 0, width, height)
    if area.boundary:
        key: Key = ("area", "boundary")
        on_world = read_polygon(document, key, "area.boundary", area.boundary, frame)
        if inside.intersection(on_world).area < world.resolution**2:
            raise document.error(
                key, f"area.boundary encloses nothing of the map. Give map-frame metres: {span_text(world)}."
            )
        frame, inside = Frame(), shapely.Polygon(area.boundary)
    if sum(zone.mask is not None for zone in area.keep_out) > MAX_MASKS:
        raise document.error(("area", "keep_out"), f"area.keep_out has over {MAX_MASKS} masks. Merge them.")

    polygons: list[shapely.Polygon] = []
    masks: list[Floats] = []
    listed: list[Corners | Path] = []
    for index, zone in enumerate(area.keep_out):
        key, label = ("area", "keep_out", index), f"area.keep_out[{index}]"
        if zone.mask is None:
            polygons.append(read_polygon(document, key, label, zone.corners, frame))
            listed.append(zone.corners)
            matters = polygons[-1].intersects(inside)
        else:
            if (path := locate(zone.mask, document.path.parent, notes)) is None:
                mend = "Name a ROS mask's .yaml; paths start from this file's folder."
                raise document.error(key, f"{label}: there is no file {zone.mask!r}. {mend}")
            masks.append(_mask_outline(path, frame, MAX_MASK_SIDES - sum(map(len, masks)), notes))
            listed.append(path)
            points = masks[-1].reshape(-1, 2)
            matters = len(points) > 0 and inside.intersects(shapely.box(*points.min(0), *points.max(0)))
        if not matters:
            notes.append(f"{label} forbids nothing within the area. Check where it lies: {span_text(world)}.")
    return Zones(frame, inside, shapely.union_all(polygons), tuple(masks), tuple(listed))


def map_bounds(world: World) -> tuple[float, float, float, float]:
    """The least x and y, then the greatest, of the world's extent in the map frame."""
    height, width = np.array(world.free.shape) * world.resolution
    corners = world.frame.to_map([(0, 0), (width, 0), (0, height), (width, height)]).round(6) + 0.0
    (left, bottom), (right, top) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return left, bottom, right, top


def span_text(world: World) -> str:
    left, bottom, right, top = map_bounds(world)
    return f"the map spans x {left:.2f} to {right:.2f} and y {bottom:.2f} to {top:.2f}"


def read_polygon(document: Document, key: Key, label: str, corners: Corners, frame: Frame) -> shapely.Polygon:
    polygon = shapely.Polygon(corners)
    if not polygon.is_valid:
        raise document.error(
            key,
            f"{label} is not a valid polygon ({shapely.is_valid_reason(polygon)}). "
            "List the corners in order round the outline, which must enclose an area and not cross itself.",
        )
    # Turning a valid polygon can make two nearly touching edges cross.
    local = shapely.Polygon(frame.to_local(corners))
    return local if local.is_valid else local.buffer(0)


def _mask_outline(path: Path, frame: Frame, max_sides: int, notes: list[str]) -> Floats:
    document = read_map_yaml(path)
    mask = read_ros_map(document, notes)
    sides = pixel_sides(mask.occupied)
    if sum(map(np.count_nonzero, sides)) > max_sides:
        raise document.error(
            (),
            f"the masks' outlines exceed {MAX_MASK_SIDES:,} pixel sides. Remove speckle from them.",
        )
    return frame.to_local(mask.frame.to_map(sides_outline(*sides) * mask.resolution))
