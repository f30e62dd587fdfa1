"""Keeps Gazebo's world in step with the obstacles, people and doors that a rehearsal moves."""

from itertools import count
from typing import Any

from multicap_bt.planners._arrays import Bools, Point
from multicap_bt.sim._gazebo._walls import cover
from multicap_bt.sim._gazebo._world import door_sdf, post_sdf
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._scenario import LOW_OBSTACLE, OBSTACLE, PERSON

_Edit = tuple[Any, ...]  # Gazebo's service, the model's name, and what else it takes


class Props:
    def __init__(self, arena: Arena, height: float, low: float) -> None:
        self.kinds: dict[str, str] = {}  # of every post that there has been, by its model's name
        self._arena, self._heights = arena, {OBSTACLE: height, PERSON: height, LOW_OBSTACLE: low}
        self._posts: dict[tuple[str, int, float], tuple[str, Point]] = {}
        self._doors: list[str] = []
        self._free: Bools = arena.free
        self._names = (f"prop_{number}" for number in count())

    def edits(self) -> list[_Edit]:
        """What has changed since the last call."""
        return self._move_posts() + self._move_doors()

    def _move_posts(self) -> list[_Edit]:
        arena, before = self._arena, self._posts
        edits: list[_Edit] = []
        self._posts = {}
        for kind, discs in (
            (OBSTACLE, arena.things),
            (PERSON, arena.people),
            (LOW_OBSTACLE, arena.hazards.low),
        ):
            for index, (x, y, radius) in enumerate(discs):
                name, place = before.pop((kind, index, radius), (None, None))
                if name is None:
                    self.kinds[name := next(self._names)] = kind
                    edits.append(("create", name, post_sdf(x, y, radius, self._heights[kind])))
                elif place != (x, y):
                    edits.append(("set_pose", name, float(x), float(y), 0.0))
                self._posts[kind, index, radius] = name, (x, y)
        return edits + [("remove", name) for name, _ in before.values()]

    def _move_doors(self) -> list[_Edit]:
        world, free = self._arena.world, self._arena.free
        if free is self._free:  # a door replaces the array
            return []
        edits: list[_Edit] = [("remove", name) for name in self._doors]
        self._free, self._doors, shut = free, [], world.free & ~free
        for box in cover(shut, shut):
            self._doors.append(next(self._names))
            edits.append(("create", self._doors[-1], door_sdf(world, box, self._heights[OBSTACLE])))
        return edits
