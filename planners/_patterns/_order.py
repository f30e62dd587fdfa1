"""The order of a plan's strokes, and the end from which each is driven: an open TSP that weighs turns."""

import math

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, Ints, Point, kernel
from multicap_bt.planners._layout import bearing
from multicap_bt.planners._paths._window import Window, any_in_blocks
from multicap_bt.planners._patterns._strokes import Stroke

_TURNING = 0.7  # of a turn's time is lost; the rest gets the robot somewhere
_FIRST_LEG = 1.3  # the way to the first stroke counts for more, since it is sure to be driven
_LAST_LEG = 0.5  # and the way to the exit for less, since the tour may change
_MOST_MOVES = 200_000
_NO_HEADING = 9.0


def order_strokes(window: Window, runs: list[list[Stroke]], leave_by: Point | None) -> list[list[Point]]:
    """The strokes that pay for the way to them, each as it is to be driven.

    Those of one run are driven one after another, forwards or backwards.
    """
    if not runs:
        return []
    kit, count = window.kit, len(runs)
    ends = [end for run in runs for end in (_ends(run[0].points)[0], _ends(run[-1].points)[1])]
    ends += [(*window.start, window.heading), (*(leave_by or window.start), _NO_HEADING)]
    poses, block = np.array(ends), max(int(kit.room), 1)
    costs = _costs(poses, _coarse(window.reach, block), block, kit.turn * _TURNING, 2 * kit.car_radius)
    costs[-2] *= _FIRST_LEG
    costs[:, -1] *= _LAST_LEG * (leave_by is not None)
    tour = _anneal(costs, min(40 * count**2, _MOST_MOVES), 2 * kit.spacing).tolist()
    index = 1
    while index < len(tour) - 1:
        before, end, after = tour[index - 1] ^ 1, tour[index], tour[index + 1]
        extra = costs[before, end] + costs[end ^ 1, after] - costs[before, after]
        if sum(stroke.value for stroke in runs[end // 2]) < kit.worth * extra:
            del tour[index]
            index = max(index - 1, 1)
        else:
            index += 1
    ways = [(runs[end // 2], -1 if end % 2 else 1) for end in tour[1:-1]]
    return [stroke.points[::way] for run, way in ways for stroke in run[::way]]


def way_to(window: Window, goal: Point) -> tuple[Ints, int]:
    """The way from each block to a point, in fifths of a block, and the blocks' size. They have a border."""
    block = max(int(window.kit.room), 1)
    blocks = _coarse(window.reach, block)
    steps = np.empty(blocks.size, np.int64)
    _spread(blocks, int(goal[1] + 0.5) // block + 1, int(goal[0] + 0.5) // block + 1, steps, steps.copy())
    return steps.reshape(blocks.shape), block


def _ends(points: list[Point]) -> list[tuple[float, float, float]]:
    """Each with the heading of a robot that leaves by it."""
    if len(points) == 1:
        return [(*points[0], _NO_HEADING)] * 2
    return [(*points[0], bearing(points[1], points[0])), (*points[-1], bearing(points[-2], points[-1]))]


def _coarse(reach: Bools, block: int) -> Bools:
    """Blocks no wider than the robot's clearance, so that none on two sides of a wall touch."""
    padded = np.pad(reach, [(block, block + -side % block) for side in reach.shape])
    return any_in_blocks(padded, block)


@kernel()
def _spread(blocks: Bools, row: int, col: int, steps: Ints, queue: Ints) -> None:
    """Fill `steps` with fifths of a block from one block. Breadth first, so a little long round corners."""
    cols = blocks.shape[1]
    for i in range(len(steps)):
        steps[i] = 1 << 20
    steps[row * cols + col], queue[0], head, tail = 0, row * cols + col, 0, 1
    while head < tail:
        here, head = queue[head], head + 1
        row, col = here // cols, here % cols
        for r in range(max(row - 1, 0), min(row + 2, blocks.shape[0])):
            for c in range(max(col - 1, 0), min(col + 2, cols)):
                total = steps[here] + (5 if r == row or c == col else 7)
                if blocks[r, c] and total < steps[r * cols + c]:
                    if steps[r * cols + c] == 1 << 20:
                        queue[tail], tail = r * cols + c, tail + 1
                    steps[r * cols + c] = total


@kernel()
def _swing(heading: float, towards: float) -> float:
    return math.pi / 2 if heading == _NO_HEADING else abs((towards - heading + math.pi) % math.tau - math.pi)


@kernel()
def _costs(ends: Floats, blocks: Bools, block: int, turn: float, car_width: float) -> Floats:
    """From leaving by one end to entering by another, as a length."""
    count, cols = len(ends), blocks.shape[1]
    costs = np.zeros((count, count))
    steps = np.empty(blocks.size, np.int64)
    queue = np.empty(blocks.size, np.int64)
    for i in range(count - 1):
        _spread(blocks, int(ends[i, 1] + 0.5) // block + 1, int(ends[i, 0] + 0.5) // block + 1, steps, queue)
        for j in range(i + 1, count):
            dx, dy = ends[j, 0] - ends[i, 0], ends[j, 1] - ends[i, 1]
            straight, way = math.hypot(dx, dy), math.atan2(dy, dx)
            there = (int(ends[j, 1] + 0.5) // block + 1) * cols + int(ends[j, 0] + 0.5) // block + 1
            around = min(steps[there] * block / 5, 3 * straight + 40 * block)
            turning = _swing(ends[i, 2], way) + _swing(ends[j, 2], way + math.pi)
            if straight < 2.5:
                turning = _swing(ends[i, 2], ends[j, 2] + math.pi)
            length = around + turn * math.pi / 2 if around > 1.1 * straight + 1.5 * block else straight
            shunting = 2 * car_width if straight < car_width * turning / math.pi else 0.0
            costs[i, j] = costs[j, i] = length + turn * turning + shunting
    return costs


@kernel()
def _nearest_first(costs: Floats) -> Ints:
    count = len(costs) // 2 - 1
    tour, used = np.empty(count + 2, np.int64), np.zeros(count, np.bool_)
    tour[0] = tour[count + 1] = 2 * count + 1  # left by the start, entered by the exit
    for place in range(1, count + 1):
        best = -1
        for end in range(2 * count):
            if not used[end // 2] and (
                best < 0 or costs[tour[place - 1] ^ 1, end] < costs[tour[place - 1] ^ 1, best]
            ):
                best = end
        tour[place], used[best // 2] = best, True
    return tour


@kernel()
def _turn_round(tour: Ints, first: int, last: int) -> None:
    for k in range((last - first) // 2 + 1):
        tour[first + k], tour[last - k] = tour[last - k] ^ 1, tour[first + k] ^ 1


@kernel()
def _anneal(costs: Floats, moves: int, heat: float) -> Ints:
    """A tour lists the end by which each stroke is entered. Moves turn or shift a stretch."""
    tour = _nearest_first(costs)
    best, count, state, excess = tour.copy(), len(tour) - 2, 12345, 0.0
    for move in range(moves):
        state = (state * 6364136223846793005 + 1442695040888963407) & 0x7FFFFFFFFFFFFFFF
        i, j = 1 + (state >> 20 & 0xFFF) % count, 1 + (state >> 32 & 0xFFF) % count
        i, j, kind, cut = min(i, j), max(i, j), state >> 44 & 3, state >> 46 & 3
        allowed = heat * (1 - move / moves) * ((state >> 48 & 0xFF) / 128) ** 2
        before, after = tour[i - 1] ^ 1, tour[j + 1]
        old = costs[before, tour[i]] + costs[tour[j] ^ 1, after]
        if kind == 0 or i == j:
            change = costs[before, tour[j] ^ 1] + costs[tour[i], after] - old
            if change >= allowed:
                continue
            _turn_round(tour, i, j)
        else:
            # The stretches i..k and k + 1..j change places, one of them perhaps turned round.
            k = min(i + cut, j - 1) if state >> 56 & 1 else max(j - 1 - cut, i)
            a, b, c, d = tour[i], tour[k] ^ 1, tour[k + 1], tour[j] ^ 1
            old += costs[b, c]
            a, b, c, d = (b, a, c, d) if kind == 2 else (a, b, d, c) if kind == 3 else (a, b, c, d)
            change = costs[before, c] + costs[d, a] + costs[b, after] - old
            if change >= allowed:
                continue
            if kind != 2:
                _turn_round(tour, i, k)
            if kind != 3:
                _turn_round(tour, k + 1, j)
            _turn_round(tour, i, j)
        excess += change
        if excess < -1e-9:
            best, excess = tour.copy(), 0.0
    return best
