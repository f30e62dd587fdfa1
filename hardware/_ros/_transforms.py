"""The tree of frames on /tf and /tf_static. tf2_ros does the same, but cannot be had without ROS."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from multicap_bt.hardware._ros._frames import Placement, Unusable
from multicap_bt.hardware._ros._topics import TF, Topics, seconds_of

_KEPT = 500  # transforms of each frame
_PER_TICK = 100  # messages


@dataclass
class _Link:
    parent: str
    is_static: bool
    history: list[Any]  # of TransformStamped, oldest first

    def at(self, time: float) -> NDArray[np.float64]:
        index = bisect_left(self.history, time, key=_time)
        before, after = self.history[max(index - 1, 0)], self.history[min(index, len(self.history) - 1)]
        share = 0.0 if before is after else (time - _time(before)) / (_time(after) - _time(before))
        one, other = np.array(_numbers(before)), np.array(_numbers(after))
        other[3:] *= math.copysign(1, one[3:] @ other[3:])  # q and -q are the same rotation
        between, matrix = one + share * (other - one), np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = Rotation.from_quat(between[3:]).as_matrix(), between[:3]
        return matrix


class Transforms:
    """It reads its topics only when asked, and the moving frames only if they are wanted."""

    def __init__(self, topics: Topics, topic: str, moving: bool) -> None:
        self._feeds = [topics.statics(TF, f"{topic}_static")]
        self._feeds += [topics.stream(TF, topic, _PER_TICK)] if moving else []
        self._links: dict[str, _Link] = {}  # by child

    def latest(self, parent: str, child: str) -> tuple[Any, Placement]:
        """The child in the parent's frame, at the newest stamp that the whole chain has reached.

        The stamp is None if all of the chain is static.
        """
        for feed in self._feeds:
            for message in feed.take():
                for transform in message.transforms:
                    self._store(transform, feed is self._feeds[0])
        down, up = self._ancestry(child), self._ancestry(parent)
        if (shared := next((frame for frame in down if frame in up), None)) is None:
            raise Unusable(f"{self._feeds[-1].topic} has no chain from {parent!r} to {child!r}.")
        chains = [[self._links[frame] for frame in side[: side.index(shared)]] for side in (down, up)]
        moving = [link.history[-1] for chain in chains for link in chain if not link.is_static]
        slowest = min(moving, key=_time, default=None)
        ends = [np.eye(4), np.eye(4)]
        for side, chain in enumerate(chains):
            for link in chain:
                ends[side] = link.at(_time(slowest) if slowest else 0.0) @ ends[side]
        matrix = np.asarray(np.linalg.solve(ends[1], ends[0]), np.float64)
        return slowest and slowest.header.stamp, Placement(matrix[:3, 3], matrix[:3, :3])

    def _store(self, transform: Any, is_static: bool) -> None:
        numbers = _numbers(transform)
        if not (math.isfinite(sum(numbers)) and 0.9 < math.hypot(*numbers[3:]) < 1.1):
            return
        parent, child = transform.header.frame_id.lstrip("/"), transform.child_frame_id.lstrip("/")
        link = self._links.get(child)
        if not link or link.parent != parent or is_static or link.is_static:
            link = self._links[child] = _Link(parent, is_static, [])
        del link.history[bisect_left(link.history, _time(transform), key=_time) :]
        link.history.append(transform)
        del link.history[:-_KEPT]

    def _ancestry(self, frame: str) -> list[str]:
        frames = [frame.lstrip("/")]
        while (link := self._links.get(frames[-1])) and link.parent not in frames:
            frames.append(link.parent)
        return frames


def _time(transform: Any) -> float:
    return seconds_of(transform.header.stamp)


def _numbers(stamped: Any) -> tuple[float, ...]:
    t, q = stamped.transform.translation, stamped.transform.rotation
    return t.x, t.y, t.z, q.x, q.y, q.z, q.w
