from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt._stress import judge
from multicap_bt.planners import Outlook, RobotOutlook
from multicap_bt.planners._mapping._tiling import COVERED
from multicap_bt.planners._tours._baselines._potential import Potential, PotentialField
from multicap_bt.planners._tours._baselines._rewards import Herd, PredatorPrey, Rewards
from multicap_bt.planners._tours._baselines._squares import FixedSquares
from multicap_bt.planners._tours._baselines._stepping import Stepper
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.trees._assembly import PLANNERS
from tests.worlds import assert_covered, cell_scenario, drawn, known_survey, parse, random_cells, random_floor


def outlook_of(drawing, **robots):
    """`x` is covered. The robots are named by their digits, and keywords such as r1={...} alter them."""
    free, starts = parse(drawing)
    tiling = known_survey(free).tiling
    cells = [row * tiling.cols + col for row, col in starts]
    tiling.symbols[[*cells, *(i for i, c in enumerate("".join(drawing.split()[::-1])) if c == "x")]] = COVERED
    team = {
        f"r{i}": replace(RobotOutlook(cell, None, cell, 2.0, ()), **robots.get(f"r{i}", {}))
        for i, cell in enumerate(cells, 1)
    }
    return Outlook(0.0, team, tiling)


def using(planner, scenario):
    return replace(scenario, briefing=replace(scenario.briefing, planner=planner))


def test_nearest_prefers_left_then_up_then_down():
    assert Stepper().plan(outlook_of("... .1. ..."))["r1"] == [3, 6, 7, 8]


def test_at_a_dead_end_nearest_leaves_the_cell_that_another_is_heading_for():
    corridor = ".xxxx1x.xxxx2"
    assert Stepper().plan(outlook_of(corridor))["r1"][0] == 7
    assert Stepper().plan(outlook_of(corridor, r2={"work": (7,)})) == {"r1": [0], "r2": [7]}


def test_nearness_is_measured_round_walls():
    assert Stepper().plan(outlook_of("xxxxx .#1x."))["r1"][0] == 4


def test_prey_flees_the_far_side_of_the_area():
    outlook = outlook_of("..1..", r1={"start": 4})
    assert PredatorPrey(Rewards(0, 0)).plan(outlook)["r1"][0] == 3


def test_prey_flees_another_robot_only_while_it_is_near():
    planner = PredatorPrey(Rewards(0, 0, others=3, reach=4))
    assert planner.plan(outlook_of("..1.2.............", r1={"start": 17}))["r1"][0] == 1
    assert planner.plan(outlook_of("..1..............2", r1={"start": 17}))["r1"][0] == 3


@pytest.mark.parametrize(("rewards", "cell"), [(Rewards(0, 0), 4), (Rewards(2, 0), 9), (Rewards(0, 2), 6)])
def test_a_herd_stays_near_home_unless_another_reward_outweighs_that(rewards, cell):
    outlook = outlook_of("..x. .1.x .xx.", r1={"start": 0, "came_from": 1})
    assert Herd(rewards).plan(outlook)["r1"][0] == cell


def test_apf_goes_away_from_the_others_and_then_sweeps_lanes_toward_them():
    outlook = outlook_of("......... .1......2 .........", r1={"speed": 5.0})
    assert PotentialField(Potential(2, 0, 0, 1)).plan(outlook)["r1"][:7] == [9, 18, 19, 20, 11, 2, 1]


@pytest.mark.parametrize(("dread", "cell"), [(0.0, 6), (8.0, 0)])
def test_at_a_dead_end_apf_shuns_cells_near_another_robot(dread, cell):
    outlook = outlook_of(".xxx1x.xx2", r2={"_delay": 1.0})
    assert PotentialField(Potential(2, 0, dread, 8)).plan(outlook)["r1"][0] == cell


def test_a_fixed_square_is_not_split_by_a_wall_and_is_near_through_one():
    outlook = outlook_of("xxxxxxxx. xx#x#x#x. .1#.#.#x.")
    planner = FixedSquares(3)
    planner.plan(outlook)
    outlook._tiling.symbols[0] = COVERED
    assert planner.plan(outlook) == {"r1": [3, 5]}


def test_a_fixed_square_is_held_by_one_robot_and_walled_off_cells_by_none():
    tasks = FixedSquares(2).plan(outlook_of("1.x2#. x.x.#."))
    assert {name: sorted(cells) for name, cells in tasks.items()} == {"r1": [1, 7], "r2": [3]}


@pytest.mark.parametrize("planner", PLANNERS)
@settings(max_examples=3, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(1, 4), st.booleans(), st.sampled_from(["grid", "diff", "car"]))
def test_every_planner_covers_random_maps_without_contact(planner, seed, robots, side_by_side, motion):
    scenario = using(planner, cell_scenario(*random_cells(seed, robots, side_by_side, size=6), motion))
    record = rehearse(scenario)
    assert_covered(scenario, record)
    assert not [incident for incident in record.incidents if incident.code == "coordinator_failed"]


@pytest.mark.parametrize("planner", PLANNERS)
def test_no_planner_keeps_a_robot_standing_for_want_of_work(planner):
    record = rehearse(using(planner, drawn("..#... ..#.#. 1...#.")))
    steps = np.trim_zeros(np.abs(np.diff(record.poses[:, 0, :2], axis=0)).sum(axis=1))
    assert steps[:-1].min() == pytest.approx(0.2)


def test_a_planner_that_names_cells_sweeps_a_furnished_floor():
    scenario = using("nearest", random_floor(3, 2))
    record = rehearse(scenario)
    assert judge(scenario, record, measure(scenario, record)) == []
