"""What every reader makes of its file: features in the file's own coordinates."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
import shapely

from multicap_bt._errors import InputError
from multicap_bt._maps import folded
from multicap_bt.planners._arrays import Floats

MAX_TEXT_MEGABYTES = 16
MAX_CORNERS = 200_000
MAX_FEATURES = 50_000
MAX_NESTING = 8

Use = Literal["boundary", "keep_out", "zone"]

_MAX_COORDINATE = 1e9
_NAMES_SHOWN = 8
_FAULTY = "has faulty coordinates. A ring is at least three [x, y] positions, and a line at least two."


@dataclass(eq=False)
class Drawn:
    """One feature. A polygon is its outline and then its holes, which need not be closed or valid."""

    number: int
    name: str | None
    properties: dict[str, str]  # by folded key
    uses: tuple[Use, ...] | None = None  # what it is for, in a format that says
    polygons: list[list[Floats]] = field(default_factory=list)
    lines: list[Floats] = field(default_factory=list)
    unusable: str | None = None  # why it is refused, if it is selected
    crs: str | None = None  # that of its layer, in a file that has layers

    @property
    def label(self) -> str:
        return f"feature {self.number}" if self.name is None else f"the feature {self.name!r:.40}"

    @property
    def runs(self) -> list[Floats]:
        return [*(ring for rings in self.polygons for ring in rings), *self.lines]


@dataclass(eq=False)
class Drawing:
    path: Path
    # `metres`, `degrees`, or a system that PROJ knows. With `geojson` or None, the numbers decide.
    crs: str | None = None
    features: list[Drawn] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    may_nest: bool = False  # the format says that one area to work may lie in another
    corners: int = 0

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def note(self, message: str) -> None:
        self.notes.append(f"{self.path.name}: {message}")

    def add(self, properties: Mapping[str, Any], name: Any = None) -> Drawn:
        """A new feature, called by its `name` property or else by `name`."""
        if len(self.features) >= MAX_FEATURES:
            raise self.error(f"has over {MAX_FEATURES:,} features. Export only those of this area.")
        texts = {folded(key.strip()): text for key, value in properties.items() if (text := _text(value))}
        self.features.append(Drawn(len(self.features) + 1, texts.get("name") or _text(name), texts))
        return self.features[-1]

    def count(self, corners: int) -> None:
        self.corners += corners
        if self.corners > MAX_CORNERS:
            raise self.error(f"has over {MAX_CORNERS:,} corners. Simplify the polygons.")

    def add_polygon(self, feature: Drawn, rings: Any) -> None:
        if not isinstance(rings, list):
            feature.unusable = _FAULTY
        elif rings:
            runs = [self._run(feature, ring, 1 if hole else 3) for hole, ring in enumerate(rings)]
            feature.polygons.append(runs)

    def add_line(self, feature: Drawn, positions: Any) -> None:
        feature.lines.append(self._run(feature, positions, 2))

    def add_other(self, feature: Drawn, kind: str) -> None:
        # Never skipped: it may be a post that was meant to keep robots out.
        cause = "has no area" if "point" in kind.lower() else "cannot be read"
        feature.unusable = (
            f"is a {kind!r:.40}, which {cause}. Draw it as a polygon, or pick the features to use "
            "with `name` or `where`, such as {file: ..., where: {geometry: polygon}}."
        )

    def add_geometry(self, feature: Drawn, geometry: shapely.Geometry) -> None:
        if geometry.is_empty:
            return
        if isinstance(geometry, shapely.Polygon):
            self.add_polygon(feature, list(map(shapely.get_coordinates, shapely.get_rings(geometry))))
        elif isinstance(geometry, shapely.LineString):
            self.add_line(feature, shapely.get_coordinates(geometry))
        elif isinstance(geometry, shapely.Point | shapely.MultiPoint):
            self.add_other(feature, geometry.geom_type)
        else:
            for part in shapely.get_parts(geometry):
                self.add_geometry(feature, part)

    def _run(self, feature: Drawn, positions: Any, fewest: int) -> Floats:
        self.count(len(positions) or 1 if isinstance(positions, Sized) else 1)
        try:
            points = np.array([position[:2] for position in positions], float)  # a third number is a height
        except (TypeError, ValueError, KeyError):
            points = np.empty((0, 2))
        if points.shape[1:] != (2,) or len(points) < fewest or not (np.abs(points) <= _MAX_COORDINATE).all():
            feature.unusable = _FAULTY
        return points


def _text(value: Any) -> str | None:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return None if value != value else f"{value:.15g}"
    return value.strip() or None if isinstance(value, str) else None


def listed(words: Iterable[str]) -> str:
    """The first few."""
    unique: Sequence[str] = list(dict.fromkeys(words))
    more = f" and {len(unique) - _NAMES_SHOWN:,} more" if len(unique) > _NAMES_SHOWN else ""
    return ", ".join(unique[:_NAMES_SHOWN]) + more
