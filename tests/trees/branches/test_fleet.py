"""Findings, and the coordinator's own branches."""

import math
import re

import numpy as np
import pytest
from py_trees.behaviours import Running
from py_trees.composites import Sequence
from py_trees.decorators import Inverter

from multicap_bt.sim._rehearsal import Rehearsal, rehearse
from multicap_bt.sim._script import Fault
from multicap_bt.trees import (
    EndMission,
    Every,
    GiveCommand,
    HasFinding,
    IsAfter,
    IsCovered,
    NoteFinding,
    Once,
    Send,
    Wait,
    WhenSent,
)
from tests.scripted import HALL, noticed, run_until, scripted, travel, with_branches
from tests.trees.branches.test_errands import Raise
from tests.worlds import assert_covered


def steps(*children):
    return Sequence("Steps", True, list(children))


def test_each_finding_arrives_once_and_in_order_over_a_bad_link_and_through_a_restart():
    noted = {"r1": 0, "r2": 0}

    def branch(robot):
        def number():
            noted[robot.name] += 1
            return {"n": np.int64(noted[robot.name]), "at": robot.time}

        return Every(
            robot, steps(Inverter("Not", IsAfter(robot, 20)), NoteFinding(robot, "é<b>", number)), seconds=0.1
        )

    script = (
        Fault("radio_noise", 0.0, None, None, drop=0.4, duplicate=0.3, delay=0.3),
        Fault("radio_loss", 3.0, 6.0, "r1"),
        Fault("coordinator_restart", 12.0, 2.0),
    )
    record = rehearse(scripted(HALL, *script), behaviours=[branch])

    for name, count in noted.items():
        assert [found.data["n"] for found in record.findings if found.robot == name] == [*range(1, count + 1)]
    assert min(noted.values()) > 100 and max(abs(f.time - f.data["at"]) for f in record.findings) < 0.6


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (("",), "kind"),
        (("a\nb",), "kind"),
        (("a", {"x": "y" * 2000}), "2,000 characters"),
        (("a", {"x": object()}), "JSON"),
        (("a", {"x": [[[[[[[[[1]]]]]]]]]}), "nested"),
        (("a", None, (math.nan, 0)), "x is nan"),
    ],
)
def test_a_finding_that_cannot_be_sent_is_refused(arguments, says):
    views = []
    run_until(Rehearsal(scripted("1.."), [lambda robot: views.append(robot) or Running("Stand")]), 1.0)

    with pytest.raises(ValueError, match=says):
        views[0].note(*arguments)


@pytest.mark.parametrize(
    ("fault", "goes"),
    [
        ([], "r2"),
        ([Fault("robot_restart", 1.5, 1.0, "r2")], "r2"),
        ([Fault("radio_loss", 1.5, 30.0, None)], "r[12]"),
        ([Fault("robot_dead", 1.5, None, "r2")], "r1"),
    ],
    ids=["plain", "restarted", "outage", "dead"],
)
def test_the_nearest_robot_is_sent_does_its_task_there_and_the_mission_ends_with_a_reason(fault, goes):
    def lead(fleet):
        return steps(
            IsAfter(fleet, 1),
            Send(fleet, 16.5, 7.5, "look"),
            HasFinding(fleet, "seen"),
            EndMission(fleet, "Found."),
        )

    def look(robot):
        return WhenSent(robot, "look", steps(Wait(robot, 1), NoteFinding(robot, "seen")))

    record = rehearse(with_branches(scripted(HALL, *fault), [look], [lead]))

    found = record.findings[0]
    assert re.fullmatch(goes, found.robot) and (found.x, found.y) == pytest.approx((16.5, 7.5), abs=0.01)
    assert (record.outcome, record.reason) == ("complete", "Found.")
    assert record.left["not reached before the end"].any()


@pytest.mark.parametrize(
    ("place", "script", "says"),
    [
        ((99, 1), [], "r1: the place is outside"),
        ((22.5, 7.5), [Fault("robot_dead", 2.0, None, "r1")], "r1 is out of"),
    ],
)
def test_a_send_fails_with_its_reason(place, script, says):
    sends = []

    def lead(fleet):
        sends.append(Send(fleet, *place, robot="r1"))
        return Once(sends[0])

    record = rehearse(with_branches(scripted(HALL, *script, wait=10.0), coordinator=[lead]))

    assert says in sends[0].feedback_message and record.outcome == "complete"


def test_a_covered_mission_waits_for_a_round_of_visits_that_outlasts_its_patience():
    def lead(fleet):
        return Once(steps(IsCovered(fleet), *(Send(fleet, x, 1.5) for x in (1.5, 19.5, 4.5))))

    record = rehearse(with_branches(scenario := scripted("1.......", wait=4.0), coordinator=[lead]))

    assert record.poses[-1, 0, 0] == pytest.approx(4.5) and "still running" not in record.reason
    assert_covered(scenario, record)


def test_a_branch_sees_the_fleet_and_can_pause_and_resume_it():
    seen = []

    def lead(fleet):
        seen.append(fleet)
        pause = Sequence("Held", False, [GiveCommand(fleet, "pause"), Wait(fleet, 30)])
        return Once(steps(IsAfter(fleet, 3), pause, GiveCommand(fleet, "resume")))

    rehearsal = run_until(Rehearsal(with_branches(scripted(HALL), coordinator=[lead])), 10)
    fleet, there = seen[0], rehearsal.arena.chassis["r2"].pose[:2]

    assert fleet.phase == "paused" and 0.1 < fleet.covered_fraction < 0.4 and not fleet.is_covered
    assert fleet.robots["r2"].position == pytest.approx(there) and fleet.robots["r2"].standing == "active"
    assert "Name one of" in fleet.command("stop", "nobody")
    record = run_until(rehearsal, math.inf).record()
    assert (
        record.outcome == "complete"
        and travel(record, 0, 3.5, 33) == 0
        and len(noticed(record, "command")) == 2
    )


def test_a_mission_that_a_branch_ended_stays_ended_after_a_restart():
    starts = []

    def lead(fleet):
        starts.append(fleet)
        return steps(IsAfter(fleet, 2 if len(starts) == 1 else 999), EndMission(fleet, "Enough."))

    rehearsal = Rehearsal(
        with_branches(scripted(HALL, Fault("coordinator_restart", 3.0, 1.0)), coordinator=[lead])
    )
    for _ in range(50):
        rehearsal.step()

    assert len(starts) == 2 and (rehearsal.fleet.mission.state, rehearsal.fleet.reason) == (
        "complete",
        "Enough.",
    )
    rehearsal.close()


def test_a_branch_that_keeps_raising_is_reported_once_and_the_fleet_works_on():
    record = rehearse(with_branches(scenario := scripted(HALL), coordinator=[lambda _: Raise("Raise")]))

    assert [incident.detail for incident in noticed(record, "branch_failed")] == ["RuntimeError: a bug"]
    assert_covered(scenario, record)


def test_what_a_sent_robot_found_in_an_outage_arrives_before_its_answer_ends_the_mission():
    def confirm(robot):
        return WhenSent(robot, "look", steps(Wait(robot, 6.0), NoteFinding(robot, "confirmed")))

    def lead(fleet):
        return steps(Send(fleet, 4.5, 1.5, "look"), EndMission(fleet, "Confirmed."))

    scenario = scripted("1.........", Fault("radio_loss", 5.0, 12.0))
    record = rehearse(with_branches(scenario, [confirm], [lead]))

    assert record.reason == "Confirmed." and [found.kind for found in record.findings] == ["confirmed"]
