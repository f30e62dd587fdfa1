"""From chosen features to shapes in the map frame, losing nothing that may be forbidden."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from multicap_bt._geodata._drawing import Drawing, Drawn, Use, listed
from multicap_bt._geodata._overlaps import merged, nesting
from multicap_bt._geodata._rings import MOST_CHANGE, FlawError, mended, wall
from multicap_bt.planners._arrays import Floats

_CLOSED = 0.02  # the gap between a line's ends, as a share of its length, up to which it is a ring

_Piece = tuple[Drawn, shapely.Geometry]


@dataclass(frozen=True, eq=False)
class Shaped:
    features: dict[Drawn, shapely.Geometry]
    excluded: shapely.Geometry  # what a boundary's or a zone's file keeps robots out of


def shape_up(drawing: Drawing, placed: dict[Drawn, Sequence[Floats]], use: Use, by_name: bool) -> Shaped:
    """`placed` has each feature's runs in metres. `by_name` says that the mission named every one."""
    flaws: list[str] = []
    pieces = [
        (feature, shape)
        for feature, runs in placed.items()
        for shape in _shapes(drawing, feature, runs, use, flaws)
    ]
    if flaws:
        drawing.note(f"mended, with under {MOST_CHANGE:.1%} change of area: {listed(flaws)}.")
    excluded: list[_Piece] = []
    if use != "keep_out":
        excluded = [piece for piece in pieces if piece[0].uses == ("keep_out",)]
        pieces = [piece for piece in pieces if piece[0].uses != ("keep_out",)]
        inner = set() if drawing.may_nest else _inner(drawing, pieces, by_name)
        excluded += [pieces[index] for index in sorted(inner)]
        pieces = [piece for index, piece in enumerate(pieces) if index not in inner]
        if not pieces:
            raise drawing.error(f"all that area.{use} picks of it is forbidden. Name that in area.keep_out.")
    parts = defaultdict(list)
    for feature, shape in pieces:
        parts[feature].append(shape)
    features = {feature: each[0] if len(each) == 1 else merged(each) for feature, each in parts.items()}
    return Shaped(features, merged([shape for _, shape in excluded]))


def _shapes(
    drawing: Drawing, feature: Drawn, runs: Sequence[Floats], use: Use, flaws: list[str]
) -> Iterator[shapely.Geometry]:
    rest = iter(runs)
    polygons = [[next(rest) for _ in rings] for rings in feature.polygons]
    for line in rest:
        if use == "keep_out":
            yield wall(line)
        elif np.linalg.norm(line[0] - line[-1]) <= _CLOSED * shapely.LineString(line).length:
            drawing.note(f"a line that ends where it began is read as a polygon in area.{use}.")
            polygons.append([line])
        else:
            raise drawing.error(
                f"{feature.label} is a line, which has no area. Close it or, if it is a wall, name it in "
                "area.keep_out and pick the rest with {file: ..., where: {geometry: polygon}}."
            )
    flat = [len(polygons) > 1 and not shapely.multipoints(rings[0]).convex_hull.area for rings in polygons]
    for rings, is_flat in zip(polygons, flat, strict=True):
        if is_flat and not all(flat):
            flaws.append(f"{feature.label} (a part that encloses nothing)")
            continue
        try:
            shape, flaw = mended(rings)
        except FlawError as error:
            raise drawing.error(
                f"{feature.label} is not a valid polygon ({error}). "
                "Its outline must enclose an area and not cross itself, and its holes must lie inside."
            ) from None
        if flaw:
            flaws.append(f"{feature.label} ({flaw})")
        yield shape


def _inner(drawing: Drawing, pieces: list[_Piece], by_name: bool) -> set[int]:
    def pairs(found: dict[int, int], word: str) -> str:
        return listed(
            f"{pieces[one][0].label} {word} {pieces[other][0].label}" for one, other in found.items()
        )

    inside, overlapping = nesting([shape for _, shape in pieces])
    # Where both are said to be worked, keeping out of one would be as wrong a guess as merging them.
    meant = {
        one: other
        for one, other in inside.items()
        if pieces[one][0].uses or (by_name and pieces[one][0].name != pieces[other][0].name)
    }
    if meant:
        raise drawing.error(
            f"{pairs(meant, 'lies inside')}. Pick the outer one alone, and name the inner in area.keep_out "
            "if robots must stay out of it."
        )
    if inside:
        drawing.note(
            f"robots keep out of a polygon that lies inside another: {pairs(inside, 'in')}. "
            "To work there, pick the outer one by `name` or `where`."
        )
    if overlapping:
        drawing.note(
            f"polygons that overlap are both worked: {pairs(overlapping, 'and')}. "
            "If one is an exclusion, name it in area.keep_out."
        )
    return set(inside)
