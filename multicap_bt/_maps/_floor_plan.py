"""A plain picture of a floor: dark lines on light paper, at a scale that the user gives."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from multicap_bt._maps._image import read_picture
from multicap_bt._maps._ros import RosMap
from multicap_bt.planners._layout import Frame


@dataclass(frozen=True)
class FloorPlan:
    resolution: float
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)
    negate: bool = False
    free_thresh: float = 0.196


def read_floor_plan(path: Path, plan: FloorPlan, notes: list[str]) -> RosMap:
    """Whatever is not floor is wall: a drawing has no unknown ground, and its thin lines come out grey."""
    picture = read_picture(path, paper="black" if plan.negate else "white")
    brightness = np.arange(picture.white + 1) / picture.white
    free = ((brightness if plan.negate else 1 - brightness) < plan.free_thresh)[picture.levels]
    height, width = (side * plan.resolution for side in free.shape)
    share = np.count_nonzero(free) / free.size
    notes.append(
        f"{path.name} is read as a floor plan of {width:.4g} × {height:.4g} m, "
        f"of which {share:.0%} is {'dark' if plan.negate else 'light'} enough to be floor. "
        "Lettering and door swings count as walls."
    )
    if all(edge.all() for edge in (free[0], free[-1], free[:, 0], free[:, -1])):
        notes.append(
            f"The margin round {path.name} is floor too. Give starts inside the walls, or a boundary."
        )
    return RosMap(free, ~free, plan.resolution, Frame(*plan.origin))
