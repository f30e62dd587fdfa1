"""A car's way from one pose to another: hybrid A*, which ends with an arc, a line and an arc in any gears.

A move is a row of (length, turn). The length is negative in reverse, and the turn is the yaw gained.
"""

import heapq
import math

import numpy as np

from multicap_bt.planners._arrays import Floats, Ints, kernel

_HEADINGS = 24
_SHIFT = 1.2  # turning radii that stopping to change gear costs
_REVERSING, _STEERING = 1.3, 1.1  # what a length costs
_HURRY = 1.6
_MOST_NODES = 2500
_SPARE = 0.12  # for the corners of the polygon that stands in for an arc


@kernel()
def _after(x: float, y: float, yaw: float, length: float, turn: float) -> tuple[float, float, float]:
    chord = length * (math.sin(turn / 2) / (turn / 2) if abs(turn) > 1e-9 else 1.0)
    return x + chord * math.cos(yaw + turn / 2), y + chord * math.sin(yaw + turn / 2), yaw + turn


@kernel()
def _fits(field: Floats, x: float, y: float, yaw: float, length: float, turn: float, room: float) -> bool:
    count = int(abs(length)) + 1
    for k in range(1, count + 1):
        px, py, _ = _after(x, y, yaw, length * k / count, turn * k / count)
        if not (0 <= px < field.shape[1] - 1 and 0 <= py < field.shape[0] - 1):
            return False
        col, row = int(px), int(py)
        low = field[row, col] + (field[row, col + 1] - field[row, col]) * (px - col)
        high = field[row + 1, col] + (field[row + 1, col + 1] - field[row + 1, col]) * (px - col)
        if low + (high - low) * (py - row) < room + _SPARE:
            return False
    return True


@kernel()
def _cost(length: float, turn: float, gear: float, radius: float) -> float:
    shift = _SHIFT * radius if length * gear < 0 else 0.0
    return shift + abs(length) * (_REVERSING if length < 0 else 1.0) * (_STEERING if turn else 1.0)


@kernel()
def _shot(
    field: Floats, node: Floats, goal: Floats, radius: float, room: float, limit: float, moves: Floats
) -> float:
    """Fill `moves` with the cheapest three to the goal that cost under `limit`, and return their cost."""
    x, y, yaw, gear = node[0], node[1], node[2], node[3]
    best, trial = limit, np.empty((3, 2))
    for option in range(64):
        out, into = 1 - 2 * (option & 1), 1 - (option & 2)  # the side on which each arc's centre lies
        final = goal[2] + math.pi * (option >> 5)
        dx = goal[0] - into * radius * math.sin(final) - x + out * radius * math.sin(yaw)
        dy = goal[1] + into * radius * math.cos(final) - y - out * radius * math.cos(yaw)
        aside = (into - out) * radius
        if dx * dx + dy * dy < aside * aside:
            continue
        line = math.sqrt(dx * dx + dy * dy - aside * aside) * (1 - (option >> 1 & 2))
        heading = math.atan2(dy, dx) - math.atan2(aside, line)
        for i, side, turn, forward in (
            (0, out, heading - yaw, option & 8),
            (2, into, final - heading, option & 16),
        ):
            arc = (side * turn + 1e-6) % math.tau - 1e-6 - (0.0 if forward else math.tau)
            trial[i, 0], trial[i, 1] = arc * radius, arc * side
        trial[1, 0], trial[1, 1] = line, 0.0
        cost, last = (goal[3] if option >> 5 else 0.0), gear
        for i in range(3):
            if abs(trial[i, 0]) > 1e-3:
                cost, last = cost + _cost(trial[i, 0], trial[i, 1], last, radius), trial[i, 0]
        cost += _cost(-1e-9 if option >> 5 else 1e-9, 0.0, last, radius)
        px, py, pyaw = x, y, yaw
        for i in range(3):
            if cost >= best or not _fits(field, px, py, pyaw, trial[i, 0], trial[i, 1], room):
                break
            px, py, pyaw = _after(px, py, pyaw, trial[i, 0], trial[i, 1])
        else:
            best = cost
            for i in range(3):
                moves[i, 0], moves[i, 1] = trial[i, 0], trial[i, 1]
    return best


@kernel()
def find_moves(
    field: Floats, to_go: Ints, block: int, start: Floats, goal: Floats, radius: float, room: float
) -> Floats:
    """The moves to the goal, or none.

    `start` is (x, y, yaw, gear). `goal` is (x, y, the direction of travel there, what it costs to arrive in
    reverse); a negative cost leaves the direction free. `to_go` is the way to it in fifths of a block.
    """
    nodes, count = np.empty((_MOST_NODES + 6, 8)), 1  # x, y, yaw, gear, cost, parent, length, turn
    for i in range(8):
        nodes[0, i] = start[i] if i < 4 else 0.0
    frontier, aim, grain = [(0.0, 0)], goal.copy(), max(radius / 4, 1.0)
    seen = np.zeros((int(field.shape[0] / grain) + 1, int(field.shape[1] / grain) + 1, _HEADINGS), np.bool_)
    best, best_node, ending = np.inf, -1, np.zeros((3, 2))
    while frontier and count < _MOST_NODES and frontier[0][0] < best:
        index = heapq.heappop(frontier)[1]
        x, y, yaw, gear, cost = nodes[index, :5]
        straight = math.hypot(goal[0] - x, goal[1] - y)
        if (
            to_go[int(y + 0.5) // block + 1, int(x + 0.5) // block + 1] * block / 5
            < 1.1 * straight + 2 * block
        ):
            if goal[3] < 0:
                aim[2], aim[3] = math.atan2(goal[1] - y, goal[0] - x), 0.0
            limit = min(best - cost, 1.5 * straight + 12 * radius + aim[3])
            shot = _shot(field, nodes[index], aim, radius, room, limit, ending)
            if shot < limit:
                best, best_node = cost + shot, index
                if index == 0 and shot < 1.2 * straight + 7 * radius:
                    break
        for option in range(6):
            length = math.tau / _HEADINGS * 1.5 * radius * (1 - 2 * (option & 1))
            turn = length / radius * (option // 2 - 1)
            px, py, pyaw = _after(x, y, yaw, length, turn)
            key = int(py / grain), int(px / grain), int(pyaw % math.tau / math.tau * _HEADINGS) % _HEADINGS
            if _fits(field, x, y, yaw, length, turn, room) and not seen[key]:
                seen[key] = True
                total = cost + _cost(length, turn, gear, radius)
                node = nodes[count]
                node[0], node[1], node[2], node[3] = px, py, pyaw, length
                node[4], node[5], node[6], node[7] = total, index, length, turn
                rest = to_go[int(py + 0.5) // block + 1, int(px + 0.5) // block + 1] * block / 5
                heapq.heappush(frontier, (total + _HURRY * rest, count))
                count += 1
    moves, first = np.empty((count + 3, 2)), count + 3
    for i in range(3 if best_node >= 0 else 0):
        first -= 1
        moves[first, 0], moves[first, 1] = ending[2 - i, 0], ending[2 - i, 1]
    while best_node > 0:
        first -= 1
        moves[first, 0], moves[first, 1] = nodes[best_node, 6], nodes[best_node, 7]
        best_node = int(nodes[best_node, 5])
    return moves[first:]
