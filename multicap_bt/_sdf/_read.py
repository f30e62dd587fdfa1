"""From a world file to the truth of a rehearsal."""

import warnings
from collections.abc import Sequence
from copy import copy
from itertools import groupby
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from scipy.spatial.transform import Rotation

from multicap_bt._errors import InputError
from multicap_bt._sdf._floor import find_floor
from multicap_bt._sdf._models import Assembly, Piece
from multicap_bt._sdf._resources import Resources
from multicap_bt._sdf._solids import PRIMITIVES, Solid, primitive, read_mesh
from multicap_bt._sdf._xml import Tag, read_xml
from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._layout import Frame
from multicap_bt.sim._gazebo._build import MODEL_PREFIX
from multicap_bt.sim._scenario import Scenery, World

MAX_TRIANGLES = 5_000_000

_RESOLUTION = 0.05  # m
_MAX_PIXELS = 9_000_000
_NAMES_IN_A_NOTE = 5

Bounds = Sequence[float]  # left, bottom, right, top


def read_sdf(path: Path, height: float, boundary: Bounds | None, notes: list[str]) -> World:
    """The floor is what a robot of this height can drive on, as far as the shapes and the boundary reach."""
    tag, resources = read_xml(path).child("world"), Resources(path, notes)
    if tag is None:
        raise InputError(f"{path}: it has no <world> in its <sdf>. Name a world that includes this model.")
    world = Assembly(tag, tag, resources)
    models = [model for model in world.models if not model.name.startswith(MODEL_PREFIX)]
    _note(notes, "The mission's robots take the place of", [m.name for m in world.models if m not in models])
    pieces = [p for p in world.pieces(np.eye(4)) if not p.model.startswith(MODEL_PREFIX) and _has_shape(p)]
    notes += _remarks(tag, models, pieces)

    solids = _solids([piece for piece in pieces if piece.tag.tag == "collision"], resources)
    corners = [solid.triangles[..., :2].reshape(-1, 2) for solid in solids if not solid.is_endless]
    corners += [np.reshape(boundary, (2, 2))] if boundary else []
    if not (solids and corners):
        raise InputError(f"{path}: no collision shapes bound its floor. Add walls, or set area.boundary.")
    low = np.floor(np.concatenate(corners).min(axis=0) / _RESOLUTION + 1e-6) * _RESOLUTION
    extent = np.concatenate(corners).max(axis=0) - low
    cols, rows = np.ceil(extent / _RESOLUTION - 1e-6).clip(1).astype(int).tolist()
    if rows * cols > _MAX_PIXELS:
        raise InputError(
            f"{path}: its shapes span {extent[0]:,.0f} × {extent[1]:,.0f} m, over the limit of "
            f"{_MAX_PIXELS * _RESOLUTION**2:,.0f} m². Make the ground a <plane>, and drop what is far off."
        )
    triangles = np.concatenate([solid.triangles for solid in solids])
    triangles[..., :2] = (triangles[..., :2] - low) / _RESOLUTION
    is_closed = np.concatenate([np.full(len(solid.triangles), solid.is_closed) for solid in solids])
    free, floor = find_floor(triangles, is_closed, (rows, cols), _RESOLUTION, height)
    if not free.any():
        raise InputError(
            f"{path}: it has no free floor. Give it a ground with a collision whose top is at z = 0."
        )
    scenery = Scenery(_flattened(pieces, resources), floor, tuple(resources.files))
    return World(free, _RESOLUTION, Frame(*low.round(6).tolist()), False, scenery)


def _has_shape(piece: Piece) -> bool:
    geometry = piece.tag.child("geometry")
    return geometry is not None and len(geometry) > 0 and geometry[0].tag != "empty"


def _shape(piece: Piece) -> Tag:
    geometry = piece.tag.child("geometry")
    assert geometry is not None
    if shapes := geometry.children("mesh", *PRIMITIVES):
        return shapes[0]
    raise geometry.error(
        f"a <{geometry[0].tag:.40}> cannot be read. Use a mesh, or: {', '.join(PRIMITIVES)}."
    )


def _solids(collisions: list[Piece], resources: Resources) -> list[Solid]:
    solids, made, triangles = [], dict[Tag, Solid](), 0
    for piece in collisions:
        if (shape := _shape(piece)) not in made:
            made[shape] = _mesh(shape, resources) if shape.tag == "mesh" else primitive(shape)
        if (triangles := triangles + len(made[shape].triangles)) > MAX_TRIANGLES:
            raise shape.error(f"the collisions have over {MAX_TRIANGLES:,} triangles. Use simpler shapes.")
        solids.append(made[shape].moved(piece.pose))
    return solids


def _mesh(shape: Tag, resources: Resources) -> Solid:
    if shape.child("submesh") is not None:
        raise shape.error("a collision cannot be a <submesh>. Save that part as a mesh of its own.")
    return read_mesh(resources.mesh(shape), shape).moved(np.diag([*shape.numbers("scale", 1, 1, 1), 1.0]))


def _flattened(pieces: list[Piece], resources: Resources) -> str:
    """Each model as one fixed link, so that Gazebo has just what was judged, and no plugin or address."""
    texts = []
    for number, (name, group) in enumerate(groupby(pieces, lambda piece: piece.model), 1):
        model = Element("model", name=f"{number}_{name.replace(':', '_')}")
        SubElement(model, "static").text = "true"
        link = SubElement(model, "link", name="link")
        for index, piece in enumerate(group):
            element = SubElement(link, piece.tag.tag, name=f"{piece.tag.tag}_{index}")
            SubElement(element, "pose").text = _pose_text(piece.pose)
            shape = _shape(piece)
            SubElement(element, "geometry").append(local := copy(shape))
            local[:] = [child for child in shape if child.tag != "uri"]
            if shape.tag == "mesh":
                SubElement(local, "uri").text = str(resources.mesh(shape))
            element.extend(piece.tag.children("surface"))
            if colours := [
                e for key in ("ambient", "diffuse") for e in piece.tag.iterfind(f"material/{key}")
            ]:
                SubElement(element, "material").extend(colours)
        texts.append(tostring(model, "unicode"))
    return "\n    ".join(texts)


def _pose_text(pose: Floats) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of gimbal lock, in which the angles are still right
        angles = Rotation.from_matrix(pose[:3, :3]).as_euler("xyz")
    return " ".join(f"{value:.10g}" for value in (*pose[:3, 3], *angles))


def _remarks(world: Tag, models: list[Assembly], pieces: list[Piece]) -> list[str]:
    notes: list[str] = []
    seen, felt = ({p.model for p in pieces if p.tag.tag == kind} for kind in ("visual", "collision"))
    _note(
        notes, "These models are held still", [m.name for m in models if not m.is_static and m.name in felt]
    )
    _note(notes, "No LiDAR sees these models, which have no visual", sorted(felt - seen))
    _note(notes, "Only a LiDAR meets these models, which have no collision", sorted(seen - felt))
    _note(notes, "Actors are left out", [actor.get("name", "") for actor in world.children("actor")])
    if world.child("state") is not None:
        notes.append("The world's <state> is not read, so each model stands at its own <pose>.")
    return notes


def _note(notes: list[str], text: str, names: list[str]) -> None:
    if names:
        more = f" and {len(names) - _NAMES_IN_A_NOTE} more" if len(names) > _NAMES_IN_A_NOTE else ""
        notes.append(f"{text}: {', '.join(name[:40] for name in names[:_NAMES_IN_A_NOTE])}{more}.")
