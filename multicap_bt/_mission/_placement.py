"""Choosing starts for the robots that have none."""

import math
from itertools import takewhile

import numpy as np

from multicap_bt._mission._starts import centre_in_map
from multicap_bt._mission._team import MapPose, Recruit
from multicap_bt.planners._arrays import Bools, Floats, Ints
from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Layout, wrap
from multicap_bt.sim._fit import SPARE_PIXELS, TrueRoom
from multicap_bt.trees._briefing import Member

_CELLS_PER_ROBOT = 4  # a team of unstated size gets no more robots than have this much to do
_CORNERS = ((0, 0), (1, 1), (1, 0), (0, 1))  # opposite ones first, so that two robots start far apart


def useful_team_size(survey: TrueRoom, body: Body, wanted: Bools) -> int:
    return max(1, int((wanted & _largest(survey, survey.parts(body), wanted)).sum()) // _CELLS_PER_ROBOT)


def place(survey: TrueRoom, team: list[Recruit], by_cell: bool, wanted: Bools) -> list[Member]:
    """The team with its starts, up to the first robot that has no room. `wanted` cells come first."""
    layout, size = survey.layout, survey.layout.cell_size
    rows, cols = np.indices((layout.rows, layout.cols))
    x, y = (cols + 0.5) * size, (rows + 0.5) * size
    # From each cell's centre to the ground of the nearest robot placed so far.
    gap = np.full(x.shape, np.inf)

    def occupy(start: MapPose, body: Body) -> None:
        at_x, at_y, _ = layout.frame.local_pose(*start)
        np.minimum(gap, np.hypot(x - at_x, y - at_y) - body.ground_radius(size), out=gap)

    for robot in team:
        if robot.start is not None:
            occupy(robot.start, robot.body)
    corners = list(_CORNERS) if all(robot.start is None for robot in team) else []
    floors: dict[Body, list[Bools]] = {}
    members = []
    for robot in team:
        if (start := robot.start) is None:
            if robot.body not in floors:
                floors[robot.body] = _floors(survey, robot.body, by_cell, wanted)
            vacant = gap >= robot.body.ground_radius(size)
            floor = next((floor for floor in floors[robot.body] if (floor & vacant).any()), None)
            if floor is None:
                break
            merit = -_from_corner(floor, corners.pop(0), x, y) if corners else gap
            # Rounded, so that ties fall the same way on every machine.
            cell = int(np.where(floor & vacant, merit.round(6), -np.inf).argmax())
            start = (*centre_in_map(layout, cell), _heading(layout, floor, cell))
            occupy(start, robot.body)
        members.append(Member(robot.name, robot.body, start))
    return members


def _floors(survey: TrueRoom, body: Body, by_cell: bool, wanted: Bools) -> list[Bools]:
    """The cells to start on, best first. Nooks that a robot only just fits are a last resort."""
    floors = [_largest(survey, survey.parts(body), wanted)]
    if not by_cell:
        roomy = survey.parts(body, SPARE_PIXELS * survey.layout.resolution)
        floors.insert(0, floors[0] & _largest(survey, roomy, wanted))
    return [*(floor & wanted for floor in floors), *floors]


def _largest(survey: TrueRoom, parts: Ints, wanted: Bools) -> Bools:
    """The cells of the part that holds the most centres of wanted cells, or failing that of any."""
    cells = survey.at_centres(parts)
    counted = cells[(cells > 0) & wanted] if cells[wanted].any() else cells[cells > 0]
    return (cells > 0) & (cells == np.bincount(counted, minlength=1).argmax())


def _from_corner(floor: Bools, corner: tuple[int, int], x: Floats, y: Floats) -> Floats:
    at_x, at_y = (
        axis[floor].max() if far else axis[floor].min() for axis, far in zip((x, y), corner, strict=True)
    )
    return np.hypot(x - at_x, y - at_y)


def _heading(layout: Layout, floor: Bools, cell: int) -> float:
    """Along the longest straight run of floor, so that a car need not begin by turning round."""
    row, col = divmod(cell, layout.cols)
    lines = (floor[row, col:], floor[row:, col], floor[row, col::-1], floor[row::-1, col])
    runs = [len(list(takewhile(bool, line))) for line in lines]
    quarter_turns = runs.index(max(runs))
    return round(wrap(layout.frame.yaw + quarter_turns * math.pi / 2), 6) + 0.0
