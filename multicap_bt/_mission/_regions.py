"""The boundary, the keep-out zones and the zone to cover, from whichever form each was given in."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from multicap_bt import _geodata as geodata
from multicap_bt._geodata import Drawing, Drawn, Use
from multicap_bt._maps import Datum, Document, Key, folded, locate
from multicap_bt._mission._area_keys import AreaKeys, RegionEntry
from multicap_bt._mission._masks import Masks
from multicap_bt._mission._source import anchored, path_from
from multicap_bt._mission._values import Corners
from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._layout import Frame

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
    parts: tuple[tuple[str, shapely.Geometry], ...] = ()  # of a zone from a file, each with its name
    excluded: shapely.Geometry | None = None  # what a zone's file keeps robots out of

    def written(self, folder: Path | None = None) -> Any:
        """As in a mission file in `folder`; with none, a path is absolute."""
        keys = self.entry.model_dump(mode="json", exclude_defaults=True)
        if self.path is not None:
            keys["file"] = str(self.path) if folder is None else path_from(folder, self.path)
        return keys if len(keys) > 1 or "line" in keys else next(iter(keys.values()))


@dataclass(frozen=True, eq=False)
class Regions:
    boundary: Region | None
    keep_out: tuple[Region, ...]
    zone: tuple[Region, ...]
    datum: Datum | None

    @property
    def files(self) -> list[Path]:
        return [r.path for r in (self.boundary, *self.keep_out, *self.zone) if r and r.path]


def read_regions(document: Document, area: AreaKeys, has_map: bool, notes: list[str]) -> Regions:
    """A map lies where it lies, so with one no datum is chosen."""
    reader = _Reader(document, area, has_map, notes)
    boundary = reader.read(("area", "boundary"), "boundary", area.boundary) if area.boundary else None
    keep_out = tuple(reader.read(("area", "keep_out", i), "keep_out", e) for i, e in enumerate(area.keep_out))
    entries = area.zone
    if boundary and not entries and reader.has_ways_between_zones:
        entries = [boundary.entry.model_copy(update={"name": (), "where": {}})]
        notes.append("The mowing areas of area.boundary are the zone. Robots only drive on the rest.")
    zone = tuple(reader.read(("area", "zone", i), "zone", entry) for i, entry in enumerate(entries))
    reader.finish()
    return Regions(boundary, keep_out, zone, reader.datum)


def read_polygon(document: Document, key: Key, label: str, corners: Corners) -> shapely.Polygon:
    """As it stands, with nothing mended."""
    if not (polygon := shapely.Polygon(corners)).is_valid:
        raise document.error(key, _not_valid(label, shapely.is_valid_reason(polygon)))
    return polygon


def _not_valid(label: str, flaw: object) -> str:
    return (
        f"{label} is not a valid polygon ({flaw}). List the corners in order "
        "round the outline, which must enclose an area and not cross itself."
    )


def in_frame(shape: shapely.Geometry, frame: Frame) -> shapely.Geometry:
    if frame == Frame():
        return shape
    parts = shapely.transform(shapely.get_parts(shape), frame.to_local)
    # Turning a valid polygon can make two nearly touching edges cross.
    return geodata.merged([part if part.is_valid else part.buffer(0) for part in parts])


class _Reader:
    """Reads each file once, and keeps count, since the limits are on all the files together."""

    def __init__(self, document: Document, area: AreaKeys, has_map: bool, notes: list[str]) -> None:
        self.datum = Datum(**dict(area.datum)) if area.datum else None
        self.has_ways_between_zones = False
        self._document, self._notes, self._has_map = document, notes, has_map
        entries = [area.boundary, *area.keep_out, *area.zone]
        self._selecting = {folded(key) for entry in entries if entry for key in entry.where}
        self._masks = Masks(document, notes)
        self._drawings: dict[Path, Drawing] = {}
        self._used: set[Drawn] = set()
        self._corners = 0

    def read(self, key: Key, use: Use, entry: RegionEntry) -> Region:
        document, label = self._document, f"area.{use}" + "".join(f"[{index}]" for index in key[2:])
        region = Region(key, label, entry, None)
        if entry.line and use != "keep_out":
            raise document.error(key, f"{label}: a line has no area. It can only be a wall in area.keep_out.")
        try:
            if entry.file is None:
                return replace(region, shape=geodata.wall(entry.line) if entry.line else self._inline(region))
            if (path := locate(entry.file, document.path.parent, self._notes)) is None:
                mend = f"Name a ROS mask's .yaml or a {geodata.FORMATS}; paths start from this folder."
                raise document.error(key, f"{label}: there is no file {entry.file!r}. {mend}")
            region = replace(region, path=anchored(path))
            if geodata.is_drawing(path):
                return self._drawn(region, path, use)
        except geodata.TangleError as error:
            raise document.error(key, f"{label}: {error}") from None
        if entry.units or entry.crs or entry.where or (entry.name and use != "zone"):
            raise document.error(
                key, f"{label}: a mask takes no `name`, `where`, `units` or `crs`. Remove them."
            )
        if use == "boundary":
            return replace(region, shape=self._masks.unmarked(key, path))
        return replace(region, mask_outline=self._masks.outline(key, path))

    def finish(self) -> None:
        for drawing in self._drawings.values():
            if unused := [f.label for f in drawing.features if f.uses is None and f not in self._used]:
                drawing.note(f"no key picks {geodata.listed(unused)}, so robots take no notice of that.")
            self._notes += drawing.notes

    def _inline(self, region: Region) -> shapely.Geometry:
        try:
            shape, flaw = geodata.mended([region.entry.corners, *region.entry.holes])
        except geodata.FlawError as error:
            inside = " Holes must lie inside it, and apart." if region.entry.holes else ""
            raise self._document.error(region.key, _not_valid(region.label, error) + inside) from None
        if flaw:
            self._notes.append(f"{region.label} was mended, with under 0.1% change of area ({flaw}).")
        return shape

    def _drawn(self, region: Region, path: Path, use: Use) -> Region:
        entry = region.entry
        if path not in self._drawings:
            self._drawings[path] = geodata.read_drawing(path, self._selecting)
        drawing = self._drawings[path]
        self._used.update(chosen := geodata.select(drawing, use, entry.name, entry.where))
        self._corners += sum(len(run) for feature in chosen for run in feature.runs)
        if self._corners > MAX_CORNERS_IN_ALL:
            problem = f"the zones have over {MAX_CORNERS_IN_ALL:,} corners. Simplify them."
            raise self._document.error(region.key, problem)
        shaped = geodata.shape_up(drawing, self._placed(drawing, chosen, entry, use), use, bool(entry.name))
        shape = geodata.merged(list(shaped.features.values()))
        if not shaped.excluded.is_empty and (shape := shape.difference(shaped.excluded)).is_empty:
            raise drawing.error(f"all that {region.label} picks of it is kept out of. Pick other features.")
        if use == "boundary":
            self.has_ways_between_zones = drawing.may_nest and any(f.uses == ("boundary",) for f in chosen)
        if use != "zone":
            return replace(region, shape=shape)
        alone = len(shaped.features) == 1
        parts = [
            (feature.name or (region.label if alone else f"{region.label}, {feature.label}"), part)
            for feature, part in shaped.features.items()
        ]
        return replace(region, shape=shape, parts=tuple(parts), excluded=shaped.excluded)

    def _placed(
        self, drawing: Drawing, chosen: list[Drawn], entry: RegionEntry, use: Use
    ) -> dict[Drawn, Any]:
        """Each feature's runs in the map frame."""
        layers = defaultdict(list)
        for feature in chosen:
            layers[entry.units or entry.crs or feature.crs or drawing.crs].append(feature)
        placed: dict[Drawn, Any] = {}
        for crs, features in layers.items():
            runs = [run for feature in features for run in feature.runs]
            placing = geodata.placing(drawing, crs, points := np.concatenate(runs), self.datum)
            may_choose = self.datum is None and use == "boundary" and not self._has_map and not placed
            if may_choose and (datum := geodata.choose_datum(placing, points)):
                self.datum = datum
                self._notes.append(
                    f"Chose area.datum at the boundary's south-west corner: latitude {datum.latitude}, "
                    f"longitude {datum.longitude}. Starts and poses are metres east and north of it."
                )
            ends = np.cumsum([len(run) for run in runs])[:-1]
            in_metres = iter(np.split(placing.to_map(points, self.datum), ends))
            placed |= {feature: [next(in_metres) for _ in feature.runs] for feature in features}
        return placed
