from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt._stress import judge
from multicap_bt.sim._judging._terrain import time_cap
from multicap_bt.sim._scenario import Contact
from multicap_bt.sim._script import Fault, ScriptedCommand
from multicap_bt.sim._site import IDEAL, ORDINARY
from multicap_bt.trees._briefing import Limits
from multicap_bt.trees._incidents import Incident
from tests.sim.drawn_runs import BODY, drawn_run, marked

THROUGH = [(0.5, 0.5), (3.5, 0.5)]


def verdict(scenario, record):
    return {failure.kind: failure.detail for failure in judge(scenario, record)}


def test_a_run_that_covers_everything_passes():
    assert verdict(*drawn_run("....", THROUGH, claimed=marked("****"))) == {}


def test_a_contact_is_named_with_its_time():
    run = drawn_run("....", THROUGH, contacts=(Contact(1.5, "r1", "(obstacle)"),))

    assert verdict(*run) == {"contact": "r1 touched (obstacle) at 1.5 s"}


def test_a_fall_fails_and_a_bump_does_not():
    fall, bump = Contact(1.5, "r1", "(drop)"), Contact(1.0, "r1", "(low obstacle)")

    assert verdict(*drawn_run("....", THROUGH, contacts=(fall,), bumps=(bump,))) == {
        "fall": "r1 fell at 1.5 s"
    }


def test_a_claim_of_a_cell_that_nobody_covered_fails_even_out_of_reach():
    assert set(verdict(*drawn_run("....#.", THROUGH, claimed=marked("****.*")))) == {"false_claim"}


def test_reachable_floor_left_fails_unless_a_dead_robot_cuts_it_off():
    scenario, record = drawn_run("......", THROUGH, [(4.5, 0.5)])

    assert "(5.5, 0.5)" in verdict(scenario, record)["floor_left"]
    assert verdict(scenario, replace(record, out_of_work=("r2",), immobile=("r2",))) == {}


def test_on_a_ros_map_slivers_pass_but_a_room_does_not():
    assert verdict(*drawn_run("....", THROUGH, by_cell=False, claimed=marked("****"))) == {}
    assert set(verdict(*drawn_run(".......", THROUGH, by_cell=False, claimed=marked("****...")))) == {
        "floor_left"
    }


def test_a_run_that_gives_up_fails_and_one_that_reaches_the_cap_has_hung():
    scenario, record = drawn_run("....", THROUGH, outcome="incomplete", reason="Nobody moved.")
    late = replace(record, times=record.times / record.times[-1] * time_cap(scenario))

    assert verdict(scenario, record) == {"incomplete": "Nobody moved."}
    assert set(verdict(scenario, late)) == {"hang"}


def test_an_exception_is_named_with_its_place():
    with pytest.raises(ZeroDivisionError) as raised:
        print(1 / 0)

    detail = verdict(drawn_run(".", [(0.5, 0.5)])[0], raised.value)["exception"]
    assert detail.startswith("ZeroDivisionError") and "test_verdict.py" in detail


def test_a_body_that_overlaps_a_zone_of_the_mission_fails():
    def ending_at(x):
        return verdict(*drawn_run("....x", [(0.5, 0.5), (x, 0.5)]))

    assert (set(ending_at(3.7)), set(ending_at(3.9))) == (set(), {"keep_out"})


@pytest.mark.parametrize(
    ("route", "added_at", "fails"),
    [
        ([0.5, 5.5], 2.0, False),  # on a path that was already released
        ([0.5, 5.5], 0.0, True),
        ([0.5, 5.5, 0.5], 2.0, True),  # back through it
        ([0.5, 5.5, 3.5], 6.0, True),  # it never leaves
    ],
)
def test_a_robot_may_finish_its_path_through_a_new_zone_and_no_more(route, added_at, fails):
    obeyed = Incident("command", None, added_at, "keep_out")
    scenario, record = drawn_run("......", [(x, 0.5) for x in route], incidents=(obeyed,))
    scenario = replace(
        scenario,
        briefing=replace(scenario.briefing, limits=Limits(release=2.0)),
        commands=(ScriptedCommand(added_at, "keep_out", zone=((3, 0), (4, 0), (4, 1), (3, 1))),),
    )

    assert set(verdict(scenario, record)) == ({"keep_out"} if fails else set())


@pytest.mark.parametrize(
    ("incident", "fails"),
    [
        (Incident("behaviour_failed", "r1", 1.0, "RuntimeError: a rehearsed behaviour error"), False),
        (Incident("behaviour_failed", "r1", 1.0, "KeyError: 7"), True),
        (Incident("coordinator_failed", None, 1.0, "RuntimeError: a rehearsed planner error"), True),
    ],
)
def test_only_the_errors_that_were_planned_are_excused(incident, fails):
    scenario, record = drawn_run("....", THROUGH, incidents=(incident,))
    scenario = replace(scenario, faults=(Fault("behaviour_error", 1.0, 1.0, "r1"),))

    assert set(verdict(scenario, record)) == ({"unplanned_error"} if fails else set())


def corridor(site, pose_error, drift, claimed_rows, motion="diff"):
    """A robot drives along a corridor as wide as its tool, `drift` metres to the left of the middle."""
    swept = np.zeros((20, 200), bool)
    swept[:claimed_rows, 3:-3] = True
    scenario, record = drawn_run(
        f"{'#' * 20} {'.' * 20}",
        [(0.3, 0.5 + drift), (19.7, 0.5 + drift)],
        by_cell=False,
        bodies=[replace(BODY, motion=motion)],
        claimed=marked(f"{'.' * 20} {'*' * 20}"),
        swept=swept,
        pose_error=pose_error,
    )
    return replace(scenario, site=site), record


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 4), st.integers(0, 4))
def test_a_claim_is_false_just_if_it_lies_further_off_than_the_pose_error(error, beyond):
    failures = verdict(*corridor(ORDINARY if error else IDEAL, error / 10, 0.0, 10 + beyond))

    assert set(failures) == ({"false_claim"} if beyond > error else set())


def test_complete_is_false_when_errors_that_are_each_excused_leave_over_four_percent():
    assert "10.1% of the coverable" in verdict(*corridor(ORDINARY, 0.15, 0.1, 10))["false_claim"]
    assert verdict(*corridor(ORDINARY, 0.15, 0.03, 10)) == {}


def test_a_car_answers_only_for_the_floor_that_it_claims():
    def failures(motion, claims_the_gap):
        scenario, record = corridor(ORDINARY, 0.15, 0.1, 10, motion)
        record.swept[0, 3:-3] = claims_the_gap
        return set(verdict(scenario, record))

    assert failures("car", False) == set()
    assert failures("car", True) == failures("diff", False) == {"false_claim"}


def test_a_cell_may_be_claimed_from_as_far_off_as_the_pose_error():
    def failures(error):
        return verdict(*drawn_run("..", [(0.5, 0.5), (1.1, 0.5)], claimed=marked("**"), pose_error=error))

    assert "false_claim" in failures(0.1) and "false_claim" not in failures(0.2)


def test_a_body_may_overlap_a_zone_by_the_pose_error_but_its_centre_may_not_enter():
    def enters(x, error):
        return "keep_out" in verdict(*drawn_run("....x", [(0.5, 0.5), (x, 0.5)], pose_error=error))

    assert [enters(3.9, 0.05), enters(3.9, 0.15), enters(4.1, 0.5)] == [True, False, True]


def test_the_time_cap_allows_for_the_time_without_radio():
    scenario, _ = drawn_run("....", THROUGH)

    assert time_cap(replace(scenario, site=ORDINARY)) - time_cap(scenario) == 6 * 4 / 3
