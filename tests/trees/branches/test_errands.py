"""A robot's own branches, written in the public vocabulary."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from py_trees.behaviour import Behaviour
from py_trees.behaviours import Failure, Running
from py_trees.common import ParallelPolicy, Status
from py_trees.composites import Parallel, Selector, Sequence
from py_trees.decorators import Inverter, SuccessIsRunning

from multicap_bt.planners._layout import Frame, wrap
from multicap_bt.sim._rehearsal import Rehearsal, rehearse
from multicap_bt.sim._script import Fault, ScriptedCommand
from multicap_bt.trees import (
    Every,
    GoTo,
    HasDriven,
    IsAfter,
    IsBatteryBelow,
    IsNear,
    NoteFinding,
    Once,
    RunTool,
    TimeLimit,
    Turn,
    Wait,
)
from tests.scripted import finish, run_until, scripted, travel, with_branches
from tests.sim.test_floors import two_rooms
from tests.worlds import assert_covered, cell_scenario, floor_scenario, random_cells, random_floor

BEND = "....  .##.  1#.."


def steps(*children):
    return Sequence("Steps", True, list(children))


def first(make):
    return lambda robot: make(robot) if robot.name == "r1" else Failure("Nothing")


def pose_at(record, finding):
    return record.poses[round(10 * finding.time), 0]


@pytest.mark.parametrize("motion", ["grid", "diff", "car"])
def test_go_to_finds_its_way_through_unmapped_floor_faces_as_asked_and_the_work_is_then_done(motion):
    scenario, goal = scripted(BEND, motion=motion), (7.5, 1.5) if motion == "grid" else (7.9, 1.6)

    record = rehearse(
        scenario, behaviours=[lambda r: Once(steps(GoTo(r, *goal, 2.0), NoteFinding(r, "there")))]
    )

    x, y, yaw = pose_at(record, record.findings[0])
    assert math.dist((x, y), goal) < 0.05 and abs(wrap(yaw - 2.0)) < 0.05
    assert_covered(scenario, record)


def test_places_and_headings_are_in_the_map_frame_on_a_floor_that_is_turned():
    scenario, frame = floor_scenario(two_rooms(), [(0.6, 0.6)]), Frame(10.0, -4.0, 1.0)
    (start, goal), briefing = frame.to_map([(0.6, 0.6), (3.13, 0.77)]).tolist(), scenario.briefing
    team = (replace(briefing.team[0], start=(*start, 0.0)),)
    briefing = replace(briefing, team=team, layout=replace(briefing.layout, frame=frame))
    scenario = replace(scenario, world=replace(scenario.world, frame=frame), briefing=briefing)
    errand = [lambda r: Once(steps(GoTo(r, *goal, -1.0), NoteFinding(r, "there")))]

    record = run_until(Rehearsal(scenario, errand), 30).record()

    assert pose_at(record, found := record.findings[0]) == pytest.approx([*goal, -1.0], abs=0.03)
    assert (found.x, found.y) == pytest.approx(goal, abs=0.03)


@pytest.mark.parametrize(
    ("goal", "reason"),
    [
        ((7.5, 1.5), "no way"),
        ((4.5, 1.5), "no (way|room)"),
        ((99, 1.5), "outside the area"),
        ((-1, 1), "outside"),
    ],
)
def test_go_to_fails_with_its_reason_and_the_work_goes_on(goal, reason):
    def branch(robot):
        go = GoTo(robot, *goal)
        return Once(
            steps(Inverter("Not", go), NoteFinding(robot, "failed", lambda: {"why": go.feedback_message}))
        )

    scenario = scripted("..#  1#.", motion="diff")
    record = rehearse(scenario, behaviours=[branch])

    assert re.search(reason, record.findings[0].data["why"])
    assert_covered(scenario, record)


@pytest.mark.parametrize("motion", ["grid", "diff", "car"])
def test_a_turn_in_mid_path_stops_first_and_goes_the_whole_way_round(motion):
    def branch(robot):
        return Once(steps(IsAfter(robot, 3.0), Turn(robot, -7.0), NoteFinding(robot, "turned")))

    record = rehearse(scenario := scripted("1.......", motion=motion), behaviours=[branch])

    during = record.poses[30 : round(10 * record.findings[0].time) + 1, 0]
    assert np.diff(np.unwrap(during[:, 2])).sum() == pytest.approx(-7.0, abs=0.1)
    assert np.ptp(during[:, 0]) < 1.7
    assert_covered(scenario, record)


def test_a_sequence_with_no_memory_gets_past_a_go_to_that_has_arrived():
    def branch(robot):
        return Once(
            Sequence("S", False, [GoTo(robot, 7.5, 1.5, 1.0), Wait(robot, 3), NoteFinding(robot, "ok")])
        )

    assert len(rehearse(scripted("1...", motion="diff"), behaviours=[branch]).findings) == 1


def test_the_tool_is_off_on_an_errand_unless_it_is_run_and_nothing_is_claimed_without_it():
    def branch(robot):
        return Once(steps(GoTo(robot, 13.5, 1.5), RunTool(robot, Wait(robot, 2.0)), Wait(robot, 5.0)))

    rehearsal, on = Rehearsal(scripted("1...."), [branch]), []
    while rehearsal.clock.now() < 12:
        rehearsal.step()
        on.append(rehearsal.robots["r1"].runner.robot.intents.tool_on)

    assert on.count(True) == 20 and np.flatnonzero(rehearsal.fleet.survey.covered).tolist() == [4]


@pytest.mark.parametrize(("seconds", "keeps"), [(2.0, True), (20.0, False)])
def test_only_a_long_errand_hands_back_its_lease(seconds, keeps):
    def branch(robot):
        about = SuccessIsRunning("Again", steps(GoTo(robot, 10.5, 1.5), Turn(robot, 3.0)))
        return Once(steps(IsAfter(robot, 5.0), TimeLimit(robot, about, seconds)))

    rehearsal = run_until(Rehearsal(scripted("1.......", planner="multicap", subarea_cells=8), [branch]), 5.0)
    lease = rehearsal.fleet.peers["r1"].assignment.lease.id

    held = run_until(rehearsal, 4.9 + seconds).fleet.peers["r1"].assignment

    assert (held and held.lease.id) == (lease if keeps else None)
    assert finish(rehearsal).outcome == "complete"


def test_a_low_battery_outranks_an_errand_which_is_then_finished():
    low = Fault("battery_low", 2.0, None, "r1", level=0.1)
    scenario = scripted("1......", low, robot={"dock": (1.5, 1.5)})

    record = rehearse(
        scenario, behaviours=[lambda r: Once(steps(GoTo(r, 19.5, 1.5), NoteFinding(r, "there")))]
    )

    assert record.findings[0].time > 50 and pose_at(record, record.findings[0])[0] == pytest.approx(19.5)


def test_two_robots_share_one_station_in_a_dead_end():
    def branch(robot):
        return Once(steps(GoTo(robot, 13.5, 1.5), Wait(robot, 3.0), NoteFinding(robot, "served")))

    record = rehearse(scenario := scripted("1.###  2....", motion="diff"), behaviours=[branch])

    assert sorted(finding.robot for finding in record.findings) == ["r1", "r2"]
    assert_covered(scenario, record)


@pytest.mark.parametrize("motion", ["diff", "car"])
def test_a_robot_that_is_moved_off_its_place_before_it_faces_as_asked_goes_back(motion):
    errand = [lambda r: Once(steps(GoTo(r, 7.5, 1.5, 2.0), NoteFinding(r, "there")))]
    rehearsal = Rehearsal(scripted("1.....", motion=motion), errand)
    robot = rehearsal.robots["r1"].runner.robot
    while not (robot.branches.trip and robot.branches.trip.is_there):
        rehearsal.step()
    for after, verb in (0, "dock"), (25, "add"):
        rehearsal.add_command(ScriptedCommand(rehearsal.clock.now() + after, verb, "r1"))

    record = finish(rehearsal)

    assert record.findings[0].time > 25
    assert math.dist(pose_at(record, record.findings[0])[:2], (7.5, 1.5)) < 0.1


def test_conditions_and_every_go_by_the_robots_own_measures():
    def once(robot, name, condition):
        return Once(steps(condition, NoteFinding(robot, name)))

    def branch(robot):
        children = [
            once(robot, "near", IsNear(robot, 10, 1.5, 1.0)),
            once(robot, "driven", HasDriven(robot, 5)),
            once(robot, "low", IsBatteryBelow(robot, 0.5)),
            Every(robot, NoteFinding(robot, "metres"), metres=8),
            Every(robot, NoteFinding(robot, "area"), area=27),
        ]
        return Selector("All", False, children)

    record = rehearse(
        scripted("1......", Fault("battery_low", 6.0, None, "r1", level=0.4)), behaviours=[branch]
    )

    expected = {"near": [9], "driven": [6.5], "metres": [9.5, 17.6], "area": [7.5, 16.5]}
    for kind, places in expected.items():
        assert [found.x for found in record.findings if found.kind == kind] == pytest.approx(places, abs=0.45)
    assert [found.time for found in record.findings if found.kind == "low"] == [6.0]


def test_a_robot_that_patrols_for_ever_does_not_keep_the_mission_from_ending():
    def patrol(robot):
        return SuccessIsRunning("For ever", steps(GoTo(robot, 1.5, 1.5), GoTo(robot, 7.5, 1.5)))

    record = rehearse(scripted("...2  1...", wait=15.0), behaviours=[first(patrol)])

    assert record.outcome == "complete" and "still running on r1" in record.reason


class Raise(Behaviour):
    def update(self):
        raise RuntimeError("a bug")


class Fickle(Behaviour):
    def __init__(self, robot, period):
        super().__init__("Fickle")
        self.robot, self.period = robot, period

    def update(self):
        return Status.SUCCESS if self.robot.time // self.period % 2 else Status.FAILURE


SHARE = st.floats(-0.1, 1.1)
LEAVES = st.one_of(
    st.tuples(st.just("go"), SHARE, SHARE, st.none() | st.floats(-4, 4)),
    st.tuples(st.just("go"), SHARE, SHARE, st.none()),
    st.tuples(st.just("turn"), st.floats(-8, 8)),
    st.tuples(st.sampled_from(["wait", "fickle"]), st.floats(0.1, 3)),
    st.tuples(st.sampled_from(["raise", "run"])),
)
BRANCHES = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.tuples(
            st.sampled_from(["steps", "all", "first", "parallel"]), st.lists(inner, min_size=2, max_size=3)
        ),
        st.tuples(st.sampled_from(["tool", "again", "limit"]), inner),
    ),
    max_leaves=6,
)


def grown(shape, robot, size):
    kind, *rest = shape

    def several():
        return [grown(each, robot, size) for each in rest[0]]

    return {
        "go": lambda: GoTo(robot, rest[0] * size[1], rest[1] * size[0], rest[2]),
        "turn": lambda: Turn(robot, *rest),
        "wait": lambda: Wait(robot, *rest),
        "fickle": lambda: Fickle(robot, *rest),
        "raise": lambda: Raise("Raise"),
        "run": lambda: Running("Run"),
        "steps": lambda: steps(*several()),
        "all": lambda: Sequence("All", False, several()),
        "first": lambda: Selector("First", False, several()),
        "parallel": lambda: Parallel("Parallel", ParallelPolicy.SuccessOnAll(), several()),
        "tool": lambda: RunTool(robot, grown(*rest, robot, size)),
        "again": lambda: SuccessIsRunning("Again", grown(*rest, robot, size)),
        "limit": lambda: TimeLimit(robot, grown(*rest, robot, size), 1.3),
    }[kind]()


def check_is_safe(shapes, seed, world, stop_at, seconds=30):
    if world == "floor":
        scenario = random_floor(seed, 3, sides=(70, 90))
    else:
        scenario = cell_scenario(*random_cells(seed, 3, True, size=4), world, retry=3.0)
    size, body = (
        np.multiply(scenario.world.free.shape, scenario.world.resolution),
        scenario.briefing.team[0].body,
    )
    scenario = replace(scenario, faults=(Fault("emergency_stop", stop_at, 4.0, "r1"),))
    branch = [lambda robot: grown(shapes[int(robot.name[1]) - 1], robot, size)]
    rehearsal = run_until(Rehearsal(with_branches(scenario, branch)), stop_at)
    while not rehearsal.is_over and rehearsal.clock.now() < stop_at + 3.9:
        rehearsal.step()
        intents = rehearsal.robots["r1"].runner.robot.intents
        assert intents.sent == (0, 0, 0) and not intents.tool_on
    record = run_until(rehearsal, seconds).record()
    rehearsal.close()

    assert record.contacts == ()
    assert travel(record, 0, stop_at + body.max_speed / body.max_accel + 0.1, stop_at + 4) == 0
    assert {each.detail for each in record.incidents if each.code == "behaviour_failed"} <= {
        "RuntimeError: a bug"
    }


@settings(max_examples=30)
@given(
    st.tuples(BRANCHES, BRANCHES, BRANCHES),
    st.integers(0, 10_000),
    st.sampled_from(["grid", "diff", "car", "floor"]),
    st.integers(2, 15),
)
def test_no_branch_causes_a_contact_or_outlasts_an_emergency_stop(shapes, seed, world, stop_at):
    check_is_safe(shapes, seed, world, float(stop_at))
