"""The pixels that the boundary and the keep-out zones forbid, and those of the zone to cover."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from multicap_bt._geodata import TangleError, merged
from multicap_bt._maps import Document
from multicap_bt._mission._area_keys import MAX_ZONES
from multicap_bt._mission._regions import Region, Regions, in_frame
from multicap_bt.planners._arrays import Bools, Floats
from multicap_bt.planners._coverage._zones import NamedZone
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._outline import polygon_outline, rasterise
from multicap_bt.sim._scenario import World


@dataclass(frozen=True, eq=False)
class Shapes:
    polygons: shapely.Geometry  # their union
    masks: tuple[Floats, ...]  # the outline of each mask's occupied pixels


@dataclass(frozen=True, eq=False)
class Zones:
    """In metres along the axes of `frame`."""

    # The world's own or, with a boundary, the map frame: robots that have no world must get the same pixels.
    frame: Frame
    inside: shapely.Geometry  # the boundary, or else the world's extent
    keep_out: Shapes
    to_cover: Shapes | None
    named: Mapping[str, Shapes]  # the parts of that

    def forbidden(self, layout: Layout, by_cell: bool) -> Bools:
        """The fine pixels that overlap a keep-out zone or lie partly beyond the boundary."""
        enclosed, cut = self._on_fine_map(polygon_outline(self.inside), layout)
        forbidden = ~enclosed | cut | self._overlapped(self.keep_out, layout)
        if by_cell:
            forbidden |= _spread(
                ~self.allowed(layout.frame, layout.cell_size, layout.rows, layout.cols), layout
            )
        return forbidden

    def wanted(self, layout: Layout, by_cell: bool) -> tuple[Bools | None, tuple[NamedZone, ...]]:
        """The fine pixels that overlap the zone to cover; on a .map, the cells whose centre is in it."""
        if self.to_cover is None:
            return None, ()
        whole, side, named = self._wanted(self.to_cover, layout, by_cell), layout.pixels_per_cell, []
        for name, shapes in self.named.items():
            part, row, col = self._cells_round(shapes, layout)
            pixels = self._wanted(shapes, part, by_cell)
            if by_cell:
                box = np.s_[row * side : (row + part.rows) * side, col * side : (col + part.cols) * side]
                pixels |= _spread(self._cells_for_specks(shapes, part, pixels[::side, ::side]), part)
                whole[box] |= pixels
            named.append(NamedZone.of(name, pixels, row * side, col * side))
        return whole, tuple(named)

    def _wanted(self, shapes: Shapes, layout: Layout, by_cell: bool) -> Bools:
        if not by_cell:
            return self._overlapped(shapes, layout)
        return _spread(
            self._centred_in(shapes, layout.frame, layout.cell_size, (layout.rows, layout.cols)), layout
        )

    def _cells_round(self, shapes: Shapes, layout: Layout) -> tuple[Layout, int, int]:
        """The part of a layout that holds them, with its first row and column."""
        points = np.concatenate([shapely.get_coordinates(shapes.polygons), *(m[:, 0] for m in shapes.masks)])
        cells = layout.frame.to_local(self.frame.to_map(points)) / layout.cell_size
        size = layout.cols, layout.rows
        col, row = (
            np.floor(cells.min(axis=0, initial=np.inf)).clip(0, np.subtract(size, 1)).astype(int).tolist()
        )
        right, top = np.ceil(cells.max(axis=0, initial=0)).clip((col + 1, row + 1), size).astype(int).tolist()
        x, y = layout.frame.to_map((col * layout.cell_size, row * layout.cell_size)).tolist()
        return (
            replace(layout, frame=Frame(x, y, layout.frame.yaw), rows=top - row, cols=right - col),
            row,
            col,
        )

    def _cells_for_specks(self, shapes: Shapes, layout: Layout, cells: Bools) -> Bools:
        """For each polygon that is too small to hold a cell's centre, the cell that it lies in."""
        specks, row, col = np.zeros_like(cells), *np.nonzero(cells)
        centres = self.frame.to_local(
            layout.frame.to_map((np.column_stack([col, row]) + 0.5) * layout.cell_size)
        )
        parts = shapely.get_parts(shapes.polygons)
        holding = shapely.STRtree(shapely.points(centres)).query(parts, "intersects")[0]
        inner = shapely.get_coordinates(shapely.point_on_surface(np.delete(parts, holding)))
        places = np.floor(layout.frame.to_local(self.frame.to_map(inner)) / layout.cell_size).astype(int)
        col, row = places[((places >= 0) & (places < cells.shape[::-1])).all(axis=1)].T
        specks[row, col] = True
        return specks

    def allowed(self, frame: Frame, size: float, rows: int, cols: int) -> Bools:
        """The pixels of a raster whose centre is within the boundary and in no keep-out zone."""
        inside = self._centred_in(Shapes(self.inside, ()), frame, size, (rows, cols))
        return inside & ~self._centred_in(self.keep_out, frame, size, (rows, cols))

    def _on_fine_map(self, outline: Floats, layout: Layout) -> tuple[Bools, Bools]:
        corner = self.frame.to_local((layout.frame.x, layout.frame.y))
        return rasterise((outline - corner) / layout.resolution, layout.fine_shape)

    def _overlapped(self, shapes: Shapes, layout: Layout) -> Bools:
        pixels = np.zeros(layout.fine_shape, bool)
        for outline in filter(len, (polygon_outline(shapes.polygons), *shapes.masks)):
            pixels |= np.logical_or(*self._on_fine_map(outline, layout))
        return pixels

    def _centred_in(self, shapes: Shapes, frame: Frame, size: float, shape: tuple[int, int]) -> Bools:
        # Shrunk a little, so that a centre on the outline is outside whichever way the edge faces.
        parts = shapely.get_parts(shapes.polygons)
        interior = polygon_outline(shapely.buffer(parts, -1e-4 * size, join_style="mitre"))
        pixels = np.zeros(shape, bool)
        for outline in filter(len, (interior, *shapes.masks)):
            pixels |= rasterise(frame.to_local(self.frame.to_map(outline)) / size, shape)[0]
        return pixels


def _spread(cells: Bools, layout: Layout) -> Bools:
    return cells.repeat(layout.pixels_per_cell, axis=0).repeat(layout.pixels_per_cell, axis=1)


def place_zones(document: Document, regions: Regions, world: World, notes: list[str]) -> Zones:
    height, width = np.array(world.free.shape) * world.resolution
    frame, inside = world.frame, shapely.box(0, 0, width, height)
    if boundary := regions.boundary:
        if inside.intersection(in_frame(boundary.shape, frame)).area < world.resolution**2:
            raise document.error(
                boundary.key,
                f"area.boundary encloses nothing of the map. Give map-frame metres: {span_text(world)}.",
            )
        frame, inside = Frame(), boundary.shape

    def shapes(listed: Sequence[Region], verb: str, more: Sequence[shapely.Geometry] = ()) -> Shapes:
        polygons, masks = [], []
        for region in listed:
            if region.mask_outline is None:
                polygons.append(in_frame(region.shape, frame))
                matters = shapely.intersects(inside, shapely.get_parts(polygons[-1])).any()
            else:
                masks.append(frame.to_local(region.mask_outline))
                points = masks[-1].reshape(-1, 2)
                matters = len(points) > 0 and inside.intersects(shapely.box(*points.min(0), *points.max(0)))
            if not matters:
                notes.append(
                    f"{region.label} {verb} nothing within the area. Check where it lies: {span_text(world)}."
                )
        try:
            return Shapes(merged([*polygons, *more]), tuple(masks))
        except TangleError as error:
            raise document.error(("area",), f"area: {error}") from None

    shapely.prepare(inside)
    excluded = [in_frame(zone.excluded, frame) for zone in regions.zone if zone.excluded]
    keep_out = shapes(regions.keep_out, "forbids", excluded)
    to_cover = shapes(regions.zone, "holds") if regions.zone else None
    return Zones(frame, inside, keep_out, to_cover, _named(regions.zone, frame, notes))


def _named(regions: Sequence[Region], frame: Frame, notes: list[str]) -> dict[str, Shapes]:
    """All that bears one name is one zone."""
    is_by_entry = len({name for region in regions for name, _ in region.parts}) > MAX_ZONES
    if is_by_entry:
        notes.append(f"There are over {MAX_ZONES:,} zones, so each entry of area.zone is reported as one.")
    polygons: dict[str, list[shapely.Geometry]] = defaultdict(list)
    masks = defaultdict(list)
    for region in regions:
        own = region.entry.name[0] if len(region.entry.name) == 1 else region.label
        if region.mask_outline is not None:
            masks[own].append(frame.to_local(region.mask_outline))
        for name, shape in region.parts if region.parts and not is_by_entry else [(own, region.shape)]:
            polygons[name] += [] if shape is None else [in_frame(shape, frame)]
    return {name: Shapes(merged(each), tuple(masks[name])) for name, each in polygons.items()}


def map_bounds(world: World) -> tuple[float, float, float, float]:
    """The least x and y, then the greatest, of the world's extent in the map frame."""
    height, width = np.array(world.free.shape) * world.resolution
    corners = world.frame.to_map([(0, 0), (width, 0), (0, height), (width, height)]).round(6) + 0.0
    (left, bottom), (right, top) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return left, bottom, right, top


def span_text(world: World) -> str:
    left, bottom, right, top = map_bounds(world)
    return f"the map spans x {left:.2f} to {right:.2f} and y {bottom:.2f} to {top:.2f}"
