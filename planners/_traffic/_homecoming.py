"""The order in which robots go home, so that none comes to rest in the way of another."""

from collections.abc import Mapping, Sequence

import numpy as np

from multicap_bt.planners._arrays import Floats

_HEAD_START = 2  # steps by which a robot must be nearer to another's home, for that one to follow


def homecoming(ways: Mapping[str, Floats], width: float, before: Sequence[str]) -> tuple[list[str], set[str]]:
    """The order of precedence, and who has to wait for now.

    Each way ends at a robot's home, and no robot gets past within `width` of that. Along a dead end the
    deepest home is so taken first. Where it makes no difference, the order stays as it was `before`.
    """
    # By the owner of a home: the robots that have to get past it, and how many steps that is from now.
    passing: dict[str, dict[str, int]] = {name: {} for name in ways}
    homes = np.array([way[-1] for way in ways.values()])
    for name, way in ways.items():
        is_near = np.linalg.norm(way[:, None] - homes, axis=2) < width
        for owner, near in zip(ways, is_near.T, strict=True):
            if owner != name and near[:-1].any():
                passing[owner][name] = int(np.flatnonzero(near)[-1])
    rest = [
        name for name in dict.fromkeys([*before, *sorted(ways, key=lambda n: len(ways[n]))]) if name in ways
    ]
    order: list[str] = []
    waiting = set()
    while rest:
        name = min(rest, key=lambda owner: len(passing[owner].keys() - order))
        if any(passing[name].get(other, -np.inf) + _HEAD_START >= len(ways[name]) for other in order):
            waiting.add(name)
        order.append(name)
        rest.remove(name)
    return order, waiting
