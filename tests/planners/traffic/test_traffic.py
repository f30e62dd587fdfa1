"""Named situations. Each robot jumps one released step a tick, and asks for the shortest way to its goal."""

import math
from itertools import combinations

import pytest

from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.planners._traffic._ground import Step
from multicap_bt.planners._traffic._releases import Driver, Traffic
from multicap_bt.planners._traffic._roads import Roads
from tests.worlds import known_survey, parse


def run(drawing, goals, takes_work=False, radius=0.6):
    """Returns who reached which goal, and where everyone ended. Goals are (row, col), bottom row first."""
    free, starts = parse(drawing)
    survey, cols = known_survey(free), free.shape[1]
    traffic, goals = Traffic(Roads(survey)), {name: row * cols + col for name, (row, col) in goals.items()}
    rank, reached = {cell: rank for rank, cell in enumerate(goals.values())}, {}
    for index, (row, col) in enumerate(starts):
        step = Step(row * cols + col, survey.waypoint(row * cols + col))
        traffic.enter(f"r{index + 1}", Driver(radius, step.point, [step], horizon=1.0, takes_work=takes_work))
    for tick in range(400):
        for name, driver in traffic.drivers.items():
            driver.passed(driver.first + 1)
            driver.position = driver.steps[0].point
            if goals.get(name) == driver.steps[0].cell:
                reached[name] = divmod(goals.pop(name), cols)
            driver.seniority = rank.get(goals.get(name), math.inf)
            path = shortest_path(survey.tiling, driver.steps[-1].cell, [goals[name]]) if name in goals else []
            driver.asked = [Step(cell, survey.waypoint(cell)) for cell in path[1:]]
        if not goals:
            return reached, {name: divmod(d.steps[-1].cell, cols) for name, d in traffic.drivers.items()}
        for one, other in traffic.release(float(tick)):
            swapped = {one: other, other: one}
            goals = {swapped.get(name, name): cell for name, cell in goals.items()}
        for a, b in combinations(traffic.drivers.values(), 2):
            assert not any(a.ground.touches(step.point, b.radius) for step in b.steps)
    raise AssertionError(f"deadlock with {goals} unreached")


@pytest.mark.parametrize(
    ("drawing", "goals"),
    [
        pytest.param("1...2  .....", {"r1": (1, 4), "r2": (1, 0)}, id="open floor"),
        pytest.param("..#..  1...2  ..#..", {"r1": (1, 4), "r2": (1, 0)}, id="one-cell door"),
        pytest.param("#.#######  1.......2", {"r1": (0, 8), "r2": (0, 0)}, id="alcove behind the senior"),
        pytest.param("#######.#  1.......2", {"r1": (0, 8), "r2": (0, 0)}, id="alcove behind the junior"),
        pytest.param("..####  ..1.2.  ..####", {"r1": (1, 5), "r2": (1, 0)}, id="dead end"),
        pytest.param("1...2  .###.  .....", {"r1": (2, 4), "r2": (2, 0)}, id="loop"),
        pytest.param(
            "##1##  ##.##  2...3  ##.##  ##4##",
            {"r1": (0, 2), "r2": (2, 4), "r3": (2, 0), "r4": (4, 2)},
            id="crossing",
        ),
    ],
)
def test_robots_that_must_pass_each_other_do(drawing, goals):
    assert run(drawing, goals)[0] == goals


def test_finished_robots_make_way_and_push_each_other_on():
    reached, places = run("####.#  ####.#  1.23..", {"r1": (0, 5)})
    assert reached == {"r1": (0, 5)}
    assert {places["r2"], places["r3"]} == {(1, 4), (2, 4)}


def test_in_a_single_lane_robots_exchange_their_work():
    reached, _ = run(".1...2.", {"r1": (0, 6), "r2": (0, 0)}, takes_work=True)
    assert reached == {"r1": (0, 0), "r2": (0, 6)}


def test_robots_wider_than_a_cell_keep_their_distance():
    goals = {"r1": (2, 6), "r2": (2, 0)}
    assert run(".......  .......  1.....2  .......  .......", goals, radius=1.8)[0] == goals
