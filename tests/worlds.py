"""Small worlds for tests: drawn in text, or made from a seed."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import ndimage

from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._occupancy import MOST_FREE, MOST_OCCUPIED
from multicap_bt.planners._mapping._survey import Survey
from multicap_bt.planners._patterns._settings import StrokeSettings
from multicap_bt.sim._scenario import Scenario, World
from multicap_bt.trees._briefing import DEFAULT_PLANNER, Briefing, Limits, Member

CELL = 3.0
CAR = Body("car", 0.5, 3.0, 2.0, 2.0, 2.0, 1.0, 12.0, 360, 0.125)
BODIES = {"car": CAR, "diff": replace(CAR, motion="diff"), "grid": replace(CAR, motion="grid")}
CLEANER = Body("diff", 0.2, 0.5, 0.5, 1.0, 1.5, 1.0, 6.0, 360, 0.05)


def parse(drawing):
    """`#` is a wall and a digit is a robot. Returns free[row, col], bottom row first, and the starts."""
    text = np.array([list(line) for line in reversed(drawing.split())])
    starts = sorted((text[row, col], row, col) for row, col in np.argwhere(np.char.isdigit(text)))
    return text != "#", [(int(row), int(col)) for _, row, col in starts]


def cell_scenario(free, starts, motion="grid", body=None, subarea_cells=2, planner=DEFAULT_PLANNER, **limits):
    body = body or BODIES[motion]
    layout = Layout(Frame(), CELL, *free.shape, 6 if body.motion == "grid" else 12)
    team = tuple(
        Member(f"r{i + 1}", body, ((col + 0.5) * CELL, (row + 0.5) * CELL, i * np.pi / 2))
        for i, (row, col) in enumerate(starts)
    )
    forbidden = np.zeros(layout.fine_shape, bool)
    briefing = Briefing("test", layout, forbidden, team, planner, subarea_cells, Limits(**limits))
    return Scenario(World(free, CELL, Frame(), by_cell=True), briefing)


def drawn(drawing, motion="grid", **settings):
    return cell_scenario(*parse(drawing), motion, **settings)


def random_cells(seed, robots, side_by_side, size=9):
    """Scattered blocks or a maze of one-cell corridors, and as many of the robots as fit."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(3, size + 1, 2)
    free = _maze(rng, shape) if rng.random() < 0.4 else rng.random(shape) > rng.uniform(0.0, 0.4)
    free[0, 0] = True
    labels, _ = ndimage.label(free)
    cells = np.argwhere(labels == np.bincount(labels[free]).argmax())
    cells = cells[rng.permutation(len(cells))]
    if side_by_side:
        cells = cells[np.argsort(np.abs(cells - cells[0]).sum(axis=1), kind="stable")]
    return free, [tuple(cell) for cell in cells[:robots].tolist()]


def _maze(rng, shape):
    free, trail = np.zeros(shape, bool), [(0, 0)]
    free[0, 0] = True
    while trail:
        row, col = trail[-1]
        onward = [
            (row + dr, col + dc)
            for dr, dc in ((0, 2), (2, 0), (0, -2), (-2, 0))
            if 0 <= row + dr < shape[0] and 0 <= col + dc < shape[1] and not free[row + dr, col + dc]
        ]
        if not onward:
            trail.pop()
            continue
        r, c = onward[rng.integers(len(onward))]
        free[r, c] = free[(r + row) // 2, (c + col) // 2] = True
        trail.append((r, c))
    return free


def random_floor(seed, robots, sides=(90, 150), doors=(15, 24)):
    """Rooms with thin walls, doors and furniture, on pixels that line up with nothing."""
    rng, size = np.random.default_rng(seed), 0.043
    free = np.ones(rng.integers(*sides, 2), bool)
    wall, door = rng.integers(35, free.shape[1] - 30), rng.integers(5, free.shape[0] - 30)
    free[:door, wall : wall + 2] = free[door + rng.integers(*doors) :, wall : wall + 2] = False
    for _ in range(rng.integers(2, 10)):
        row, col = rng.integers(0, free.shape[0]), rng.integers(0, free.shape[1])
        free[row : row + rng.integers(1, 20), col : col + rng.integers(1, 20)] = False
    room = ndimage.distance_transform_edt(np.pad(free, 1))[1:-1, 1:-1] * size
    places = (np.argwhere(room > 0.35)[:, ::-1] + 0.5) * size
    starts = []
    for place in places[np.argsort(np.hypot(*(places - rng.choice(places)).T))]:
        if len(starts) < robots and all(np.hypot(*(place - other)) > 0.55 for other in starts):
            starts.append(place)
    team = tuple(
        Member(f"r{i + 1}", CLEANER, (*p.tolist(), rng.uniform(-3, 3))) for i, p in enumerate(starts)
    )
    rows, cols = np.ceil(np.array(free.shape) * size / 0.5).astype(int).tolist()
    layout = Layout(Frame(), 0.5, rows, cols, 10)
    forbidden = np.ones(layout.fine_shape, bool)
    forbidden[: int(free.shape[0] * size / 0.05), : int(free.shape[1] * size / 0.05)] = False
    return Scenario(
        World(free, size, Frame(), by_cell=False),
        Briefing(
            "test", layout, forbidden, team, subarea_cells=12, recheck="appeared", sweep=StrokeSettings()
        ),
    )


def floor_scenario(free, starts, body=CLEANER, **briefing):
    """Pixels of 5 cm, ten to a cell."""
    layout = Layout(Frame(), 0.5, free.shape[0] // 10, free.shape[1] // 10, 10)
    team = tuple(Member(f"r{i + 1}", body, (*start, 0.0)) for i, start in enumerate(starts))
    settings = {"subarea_cells": 12, "recheck": "appeared", "sweep": StrokeSettings()} | briefing
    forbidden = np.zeros(free.shape, bool)
    return Scenario(
        World(free, 0.05, Frame(), by_cell=False), Briefing("test", layout, forbidden, team, **settings)
    )


def reachable(free, cells):
    labels, _ = ndimage.label(free)
    return np.isin(labels, [labels[cell] for cell in cells])


def visited(record, shape):
    """Cells whose centre some robot came within a quarter cell of."""
    points = record.poses[..., :2].reshape(-1, 2) / CELL
    near = points[np.hypot(*(points % 1 - 0.5).T) <= 0.25].astype(int)
    cells = np.zeros(shape, bool)
    cells[near[:, 1], near[:, 0]] = True
    return cells


def show(survey, free, cells):
    """Let a survey see the whole of these cells of a true map."""
    size, width = survey.layout.pixels_per_cell, survey.pixels.shape[1]
    for cell in cells:
        row, col = divmod(cell, free.shape[1])
        ids = ((row * size + np.arange(size))[:, None] * width + col * size + np.arange(size)).ravel()
        survey.merge(ids, np.full(len(ids), MOST_FREE if free[row, col] else MOST_OCCUPIED, np.int8))


def blind_survey(shape):
    layout = Layout(Frame(), CELL, *shape, 6)
    return Survey(layout, np.zeros(layout.fine_shape, bool), [BODIES["grid"]])


def known_survey(free):
    survey = blind_survey(free.shape)
    show(survey, free, range(free.size))
    return survey


def assert_covered(scenario, record):
    free = scenario.world.free
    starts = [(int(m.start[1] // CELL), int(m.start[0] // CELL)) for m in scenario.briefing.team]
    assert (record.outcome, record.contacts) == ("complete", ())
    assert (visited(record, free.shape) == reachable(free, starts)).all()
    assert (record.claimed == reachable(free, starts)).all()
    for a, b in combinations(range(len(starts)), 2):
        assert np.hypot(*(record.poses[:, a, :2] - record.poses[:, b, :2]).T).min() > 1.0
