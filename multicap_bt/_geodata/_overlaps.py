"""Which of many shapes meet, in time that grows with their number and not with its square."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely
from scipy import sparse

from multicap_bt.planners._arrays import Floats, Ints

MAX_MEETINGS = 250_000
MAX_NEAR_EDGES = 10_000_000  # pairs whose bounding boxes overlap, each of which GEOS has to try

_PAIRS_AT_ONCE = 4_000_000
_TOUCHES = 8  # for each edge: in a mosaic of squares, it touches 14 others
_SAME = 0.999  # of an area
_MOSTLY = 0.9


class TangleError(Exception):
    """So many shapes meet that working out what they enclose could take hours."""

    def __init__(self, most: int, how: str = "meet") -> None:
        super().__init__(f"its shapes or edges {how} in over {most:,} places. Dissolve or simplify them.")


def check_edges(runs: Sequence[Floats], most: int = MAX_MEETINGS) -> None:
    """Raises TangleError if the edges of these lines meet too often, or crowd one another."""
    if (count := sum(map(len, runs))) ** 2 <= 2 * most:
        return
    edges = np.concatenate([np.stack([run[:-1], run[1:]], axis=1) for run in runs])
    edges = edges[(edges[:, 0] != edges[:, 1]).any(axis=1)]
    tree, near, touches, crossings = shapely.STRtree(shapely.linestrings(edges)), 0, 0, 0
    step = max(_PAIRS_AT_ONCE // count, 1)
    for low in range(0, len(edges), step):
        one, other = tree.query(tree.geometries[low : low + step])
        is_first = one + low < other
        a, b = edges[one[is_first] + low], edges[other[is_first]]
        apart = np.maximum(_same_side(a, b), _same_side(b, a))
        crossings, touches = crossings + int((apart < 0).sum()), touches + int((apart == 0).sum())
        if crossings > most or touches > most + _TOUCHES * len(edges):
            raise TangleError(most)
        if (near := near + len(a)) > MAX_NEAR_EDGES:
            raise TangleError(MAX_NEAR_EDGES, "pass close")


def _same_side(edges: Floats, lines: Floats) -> Floats:
    """Positive where both ends of an edge are on one side of its line, and zero where one is on it."""
    along, ends = (lines[:, 1] - lines[:, 0])[:, None], edges - lines[:, :1]
    sides = along[..., 0] * ends[..., 1] - along[..., 1] * ends[..., 0]
    return np.asarray(sides[:, 0] * sides[:, 1])


def meetings(shapes: Sequence[shapely.Geometry]) -> Ints:
    """[2, pair]: the indices of shapes that touch or overlap, the lesser first."""
    tree, found, count = shapely.STRtree(shapes), [np.empty((2, 0), int)], 0
    step = max(_PAIRS_AT_ONCE // max(len(shapes), 1), 1)
    for low in range(0, len(shapes), step):
        one, other = tree.query(tree.geometries[low : low + step])
        pairs = np.array([one + low, other])[:, one + low < other]
        # The more intricate of two is the one worth indexing.
        a, b = tree.geometries[pairs]
        swap = shapely.get_num_coordinates(a) < shapely.get_num_coordinates(b)
        shapely.prepare(first := np.where(swap, b, a))
        for part in range(0, len(first), MAX_MEETINGS):
            some = slice(part, part + MAX_MEETINGS)
            found.append(pairs[:, some][:, shapely.intersects(first[some], np.where(swap, a, b)[some])])
            if (count := count + found[-1].shape[1]) > MAX_MEETINGS:
                raise TangleError(MAX_MEETINGS)
    pairs = np.concatenate(found, axis=1)
    rings = shapely.get_rings(shapely.get_parts(tree.geometries[np.unique(pairs)]))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    check_edges(np.split(points, np.flatnonzero(np.diff(ring)) + 1))
    return pairs


def merged(shapes: Sequence[shapely.Geometry]) -> shapely.Geometry:
    """The union of valid polygons. Those that meet no other are taken as they are."""
    parts = shapely.get_parts(list(shapes)) if len(shapes) else np.empty(0, object)
    parts = parts[shapely.area(parts) > 0]
    if len(parts) < 2:
        return parts[0] if len(parts) else shapely.Polygon()
    pairs = meetings(parts)
    graph = sparse.coo_matrix((np.ones(pairs.shape[1]), tuple(pairs)), (len(parts),) * 2)
    clusters = defaultdict(list)
    for part, label in zip(parts, sparse.csgraph.connected_components(graph, directed=False)[1], strict=True):
        clusters[label].append(part)
    unions = [each[0] if len(each) == 1 else shapely.union_all(each) for each in clusters.values()]
    return unions[0] if len(unions) == 1 else shapely.multipolygons(shapely.get_parts(unions))


def nesting(shapes: Sequence[shapely.Geometry]) -> tuple[dict[int, int], dict[int, int]]:
    """By index: the shapes that lie inside others, and those that only overlap one. Each with that other."""
    areas = shapely.area(list(shapes))
    larger = defaultdict(list)
    for one, other in meetings(shapes).T.tolist():
        small, large = (one, other) if areas[one] < areas[other] else (other, one)
        larger[small].append(large)
    inside, overlapping = {}, {}
    for small, others in sorted(larger.items()):
        shape, area = shapes[small], areas[small]
        others = [
            other for other in others if area < _SAME * areas[other] or not _alike(shape, shapes[other])
        ]
        if (cover := next((other for other in others if shapes[other].covers(shape)), None)) is not None:
            inside[small] = cover
        elif others:
            shared = shapely.intersection(shape, [shapes[other] for other in others])
            most = others[int(shapely.area(shared).argmax())]
            # One that was drawn along the other's edge may stray over it.
            strays = shapely.area(shared).max() >= _MOSTLY * area and area < _MOSTLY * areas[most]
            if strays or shapely.union_all(shared).area >= _SAME * area:
                inside[small] = most
            elif shapely.area(shared).max() > (1 - _SAME) * area:
                overlapping[small] = most
    return inside, overlapping


def _alike(one: shapely.Geometry, other: shapely.Geometry) -> bool:
    return bool(one.intersection(other).area >= _SAME * other.area)
