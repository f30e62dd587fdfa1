"""Where each collision and visual of a world is, through its includes, nested models and frames."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.spatial.transform import Rotation

from multicap_bt._sdf._resources import Resources
from multicap_bt._sdf._xml import Tag
from multicap_bt.planners._arrays import Floats

MAX_PARTS = 50_000  # models, links and shapes

_MAX_NESTING = 32


@dataclass(frozen=True, eq=False)
class Piece:
    model: str  # the outermost
    tag: Tag  # a <collision> or a <visual>
    pose: Floats  # 4 × 4, in the world


class Assembly:
    """A world or a model, within which frames are named. `placed_by` is its own tag, or an <include>."""

    def __init__(
        self,
        tag: Tag,
        placed_by: Tag,
        resources: Resources,
        tally: Iterator[int] | None = None,
        depth: int = 0,
    ) -> None:
        if depth > _MAX_NESTING:
            raise placed_by.error(f"models are nested over {_MAX_NESTING} deep. Does one include itself?")
        tally = tally or count()
        for _ in (tag, *tag.iterfind("link"), *tag.iterfind("link/collision"), *tag.iterfind("link/visual")):
            if next(tally) > MAX_PARTS:
                raise placed_by.error(f"the world has over {MAX_PARTS:,} models and shapes. Leave some out.")
        self.tag, self._placed_by = tag, placed_by
        self.name = placed_by.word("name") or tag.get("name", "")
        self.is_static = (placed_by.word("static") or tag.word("static")).lower() in ("1", "true")
        self.models = [
            Assembly(model, each, resources, tally, depth + 1)
            for each in tag.children("model", "include")
            if (model := each if each.tag == "model" else resources.model(each)) is not None
        ]
        self._frames = {each.get("name", ""): each for each in tag.children("joint", "frame", "link")}
        self._inner = {model.name: model for model in self.models}

    def pieces(self, pose: Floats, outermost: str | None = None) -> Iterator[Piece]:
        for link in self.tag.children("link"):
            for shape in link.children("collision", "visual"):
                within = self._pose_of(shape, 0, self._pose_of(link, 0))
                yield Piece(outermost or self.name, shape, pose @ within)
        for model in self.models:
            yield from model.pieces(pose @ self._pose_of_model(model, 0), outermost or model.name)

    def _pose_of_model(self, model: "Assembly", depth: int) -> Floats:
        include = model._placed_by
        pose = self._pose_of(include if include.child("pose") is not None else model.tag, depth)
        frame = include.word("placement_frame") or model.tag.get("placement_frame")
        return pose @ np.linalg.inv(model._frame(frame, include, depth + 1)) if frame else pose

    def _pose_of(self, tag: Tag, depth: int, parent: Floats | None = None) -> Floats:
        pose = tag.child("pose")
        usual = tag.word("child") if tag.tag == "joint" else tag.get("attached_to")
        if base := (pose is not None and pose.get("relative_to")) or usual:
            parent = self._frame(base, tag, depth + 1)
        return _matrix(tag) if parent is None else parent @ _matrix(tag)

    def _frame(self, name: str, asker: Tag, depth: int) -> Floats:
        if depth > 4 * _MAX_NESTING:
            raise asker.error(f"the frame {name!r:.60} is placed relative to itself. Break the circle.")
        if name in ("__model__", "world"):
            return np.eye(4)
        if name in self._frames:
            return self._pose_of(self._frames[name], depth)
        outer, _, inner = name.partition("::")
        if model := self._inner.get(outer):
            return self._pose_of_model(model, depth) @ model._frame(inner or "__model__", asker, depth + 1)
        for model in self.models:
            if model._placed_by.get("merge") in ("1", "true") and name in model._frames:
                return self._pose_of_model(model, depth) @ model._frame(name, asker, depth + 1)
        raise asker.error(f"there is no frame, link or model {name!r:.60} here. Check its spelling.")


def _matrix(owner: Tag) -> Floats:
    pose, matrix = owner.child("pose"), np.eye(4)
    if pose is None:
        return matrix
    if pose.get("rotation_format") == "quat_xyzw":
        values = owner.numbers("pose", 0, 0, 0, 0, 0, 0, 1)
        if np.linalg.norm(values[3:]) < 1e-9:
            raise pose.error("its quaternion is all zeros. Write 0 0 0 1 for no rotation.")
        rotation = Rotation.from_quat(values[3:])
    else:
        values = owner.numbers("pose", 0, 0, 0, 0, 0, 0)
        rotation = Rotation.from_euler("xyz", values[3:], degrees=pose.get("degrees") in ("1", "true"))
    matrix[:3, :3], matrix[:3, 3] = rotation.as_matrix(), values[:3]
    return matrix
