"""Where in the true world a robot fits. It serves to choose and judge starts; no robot is told of it."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Ints, Point
from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.sim._judging._coverable import resample
from multicap_bt.sim._scenario import World

SPARE_PIXELS = 2  # a robot's own map may thicken a wall by this much

_BAND_POINTS = 2_000_000  # the distance transform takes about 40 bytes a point


class TrueRoom:
    """The room at each corner of a raster's pixels, where distances to its solid pixels come out exact."""

    def __init__(self, world: World, layout: Layout, forbidden: Bools, bodies: list[Body]) -> None:
        self.layout = layout
        blocked = _blocked(world, layout, forbidden)
        self._per_cell = blocked.shape[0] // layout.rows
        self.step = layout.cell_size / self._per_cell
        widest = max(body.clearance(layout.cell_size) for body in bodies) + SPARE_PIXELS * layout.resolution
        self._room = _squared_room(blocked, math.ceil(widest / self.step) + 1)

    def parts(self, body: Body, spare: float = 0.0) -> Ints:
        """For each corner, the connected part that the robot can drive about in, or 0."""
        needed = (body.clearance(self.layout.cell_size) + spare) / self.step
        fits = self._room >= math.ceil(needed**2 - 1e-6)
        if body.motion == "grid":
            rows, cols = (np.isin(np.arange(size) % self._per_cell, self._middle) for size in fits.shape)
            fits &= rows[:, None] | cols
        return ndimage.label(fits)[0]

    def at_centres(self, parts: Ints) -> Ints:
        """For each cell, the part that its centre is in, or 0."""
        side = self._per_cell
        return np.min([parts[r:-1, c:-1][::side, ::side] for r in self._middle for c in self._middle], axis=0)

    def parts_near(self, parts: Ints, point: Point, body: Body) -> set[int]:
        """The parts that a robot standing at a local point can get into."""
        near = _window(parts, point[0] / self.step, point[1] / self.step, body.safety_margin / self.step + 1)
        return set(near[near > 0].tolist())

    def can_leave(self, parts: Ints, point: Point, body: Body) -> bool:
        """Whether a robot at a local point can get about a cell's width away from it."""
        x, y = point[0] / self.step, point[1] / self.step
        # A part that is in the outer window and not only in the inner one leads out.
        outer, inner = (_window(parts, x, y, self._per_cell + more) for more in (0.5, -0.5))
        return any(
            (outer == part).sum() > (inner == part).sum() for part in self.parts_near(parts, point, body)
        )

    @property
    def _middle(self) -> list[int]:
        """The corner at a cell's centre, or the two beside it when the centre is mid-pixel."""
        low, high = self._per_cell // 2, (self._per_cell + 1) // 2
        return sorted({low, high})


def _window(values: Ints, x: float, y: float, reach: float) -> Ints:
    rows, cols = (slice(max(math.ceil(at - reach), 0), math.floor(at + reach) + 1) for at in (y, x))
    return values[rows, cols]


def _blocked(world: World, layout: Layout, forbidden: Bools) -> Bools:
    placing = world.frame, world.resolution
    if world.by_cell:
        walls = ~resample(
            world.free, placing, (layout.rows, layout.cols), (layout.frame, layout.cell_size), False
        )
        side = layout.pixels_per_cell
        cells = forbidden[::side, ::side]
        if np.array_equal(cells.repeat(side, axis=0).repeat(side, axis=1), forbidden):
            # All is in whole cells, so halves are fine enough, and far fewer.
            return (cells | walls).repeat(2, axis=0).repeat(2, axis=1)
    if layout.frame.yaw != world.frame.yaw:
        free = resample(world.free, placing, layout.fine_shape, (layout.frame, layout.resolution), False)
        return ndimage.binary_dilation(~free) | forbidden
    return overlapped(~world.free, placing, layout, True) | forbidden


def overlapped(solid: Bools, placing: tuple[Frame, float], layout: Layout, beyond: bool) -> Bools:
    """The fine pixels that overlap a solid pixel of a raster or, if it is turned, hold its centre."""
    frame, resolution = placing
    if layout.frame.yaw != frame.yaw:
        pixels = resample(solid, placing, layout.fine_shape, (layout.frame, layout.resolution), beyond)
        for row in np.flatnonzero(solid.any(axis=1)):
            cols = np.flatnonzero(solid[row])
            centres = frame.to_map(np.column_stack([cols + 0.5, np.full(len(cols), row + 0.5)]) * resolution)
            at = np.floor(layout.frame.to_local(centres) / layout.resolution).astype(int)[:, ::-1]
            pixels[tuple(at[((at >= 0) & (at < pixels.shape)).all(axis=1)].T)] = True
        return pixels
    # One pixel all round stands for everything beyond the raster's edge.
    x, y = frame.to_local((layout.frame.x, layout.frame.y)) / resolution + 1
    scale = layout.resolution / resolution
    height, width = layout.fine_shape
    pixels = _any_in_spans(np.pad(solid, 1, constant_values=beyond), y + scale * np.arange(height + 1))
    return _any_in_spans(pixels.T, x + scale * np.arange(width + 1)).T


def _any_in_spans(solid: Bools, edges: NDArray[np.floating]) -> Bools:
    """Resamples rows: each new row is solid wherever a row that it overlaps is."""
    first = np.floor(edges[:-1] + 1e-6).astype(int).clip(0, len(solid) - 1)
    last = (np.ceil(edges[1:] - 1e-6).astype(int) - 1).clip(first, len(solid) - 1)
    result = solid[first]
    for offset in range(1, (last - first).max() + 1):
        result |= solid[np.minimum(first + offset, last)]
    return result


def _squared_room(blocked: Bools, cap: int) -> NDArray[np.uint16]:
    """Squared pixels from each corner to the nearest blocked pixel or the edge, up to `cap` squared."""
    padded = np.pad(blocked, 1, constant_values=True)
    clear = ~(padded[1:, 1:] | padded[1:, :-1] | padded[:-1, 1:] | padded[:-1, :-1])
    room = np.zeros(clear.shape, np.uint16)
    height = max(_BAND_POINTS // clear.shape[1], cap)
    for low in range(0, len(clear), height):
        below = min(low, cap)
        distance = ndimage.distance_transform_edt(clear[low - below : low + height + cap])
        room[low : low + height] = np.rint(np.minimum(distance[below : below + height], cap) ** 2)
    return room
