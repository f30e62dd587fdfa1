"""A shape as triangles, which run anticlockwise seen from outside."""

import logging
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from multicap_bt._sdf._xml import Tag
from multicap_bt.planners._arrays import Floats

_MESHES = (".stl", ".obj", ".dae")
_MAX_MESH_MEGABYTES = 100
_ROUND = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_ROUND), np.sin(_ROUND), 0 * _ROUND])
_UP = np.array([0.0, 0.0, 1.0])
_SPHERE = np.concatenate(
    [_CIRCLE * np.cos(a) + _UP * np.sin(a) for a in np.linspace(-np.pi / 2, np.pi / 2, 13)]
)
_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
_ENDLESS = 1e5  # m

PRIMITIVES = ("box", "cylinder", "sphere", "capsule", "ellipsoid", "cone", "plane")


@dataclass(frozen=True, eq=False)
class Solid:
    triangles: Floats  # [triangle, corner, (x, y, z)]
    is_closed: bool = True
    is_endless: bool = False

    def moved(self, matrix: Floats) -> "Solid":
        triangles = self.triangles @ matrix[:3, :3].T + matrix[:3, 3]
        is_mirrored = np.linalg.det(matrix) < 0
        return Solid(triangles[:, ::-1] if is_mirrored else triangles, self.is_closed, self.is_endless)


def primitive(shape: Tag) -> Solid:
    def sizes(name: str, *defaults: float) -> Floats:
        values = np.array(shape.numbers(name, *defaults))
        if (values <= 0).any():
            raise shape.error(f"a {shape.tag}'s <{name}> must be above zero.")
        return values

    if shape.tag == "plane":
        return _plane(shape)
    if shape.tag == "box":
        return _hull(_CORNERS, sizes("size", 1, 1, 1))
    if shape.tag in ("sphere", "ellipsoid"):
        return _hull(_SPHERE, sizes("radius", 1) if shape.tag == "sphere" else sizes("radii", 1, 1, 1))
    radius, length = sizes("radius", 1 if shape.tag == "cylinder" else 0.5)[0], sizes("length", 1)[0]
    if shape.tag == "capsule":
        half = _UP * length / radius / 2
        return _hull(np.concatenate([_SPHERE - half, _SPHERE + half]), np.array(radius))
    top = _CIRCLE * (shape.tag == "cylinder")
    return _hull(np.concatenate([_CIRCLE - _UP / 2, top + _UP / 2]), np.array([radius, radius, length]))


def read_mesh(path: Path, tag: Tag) -> Solid:
    if path.suffix.lower() not in _MESHES:
        raise tag.error(f"{path.name}: a collision's mesh must be one of {', '.join(_MESHES)}. Convert it.")
    if path.stat().st_size > _MAX_MESH_MEGABYTES * 2**20:
        raise tag.error(f"{path} is over the limit of {_MAX_MESH_MEGABYTES} MB. Use a simpler shape.")
    try:
        import collada  # noqa: F401 (which trimesh needs for .dae)
        import trimesh
    except ImportError:
        raise tag.error("reading a mesh needs more packages. Run: pip install trimesh pycollada") from None
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        scene = trimesh.load_scene(path, skip_materials=True)
        metres = trimesh.units.unit_conversion(scene.units or "meters", "meters")
        parts = scene.to_mesh()
        mesh = trimesh.Trimesh(parts.vertices * metres, parts.faces)
    except Exception as error:  # each of its readers fails in its own way
        raise tag.error(f"{path} cannot be read as a mesh ({error!s:.100}). Export it again.") from None
    if not len(mesh.faces):
        raise tag.error(f"{path} has no triangles. Export it again.")
    return Solid(np.array(mesh.triangles), bool(mesh.is_watertight and mesh.is_volume))


def _hull(points: Floats, scale: Floats) -> Solid:
    hull = ConvexHull(points, qhull_options="Qt QbB")
    triangles = points[hull.simplices]
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    is_inward = (normals * (triangles[:, 0] - points.mean(axis=0))).sum(axis=1) < 0
    triangles[is_inward] = triangles[is_inward, ::-1]
    return Solid(triangles * scale)


def _plane(shape: Tag) -> Solid:
    """To Gazebo's physics it has no edge, whatever its size."""
    normal = np.array(shape.numbers("normal", 0, 0, 1))
    axis = np.cross(_UP, normal)
    sine = float(np.linalg.norm(axis))
    turn = Rotation.from_rotvec((axis / sine if sine else np.eye(3)[0]) * np.arctan2(sine, normal[2]))
    square = turn.apply(_CIRCLE[::8] * _ENDLESS)
    return Solid(square[[[0, 1, 2], [0, 2, 3]]], is_closed=False, is_endless=True)
