import json
import re
from datetime import datetime

import pytest

from multicap_bt import InputError
from multicap_bt._explain._text import explanation_text, tree_lines
from multicap_bt._explain._times import read_moment
from multicap_bt._explain._why import explain
from multicap_bt._recording._recording import Recording
from tests.recorded import cut_off

CAUSES = [
    ("r1", 7, "The LiDAR of r1 failed", "Device unhealthy?"),
    ("r2", 8, "The IMU of r2 failed", "Device unhealthy?"),
    ("r1", 14.5, "r1 is stuck", "Stuck?"),
    ("r2", 21, "r2 is in emergency stop", "Emergency stop?"),
    ("r1", 30, "No answer has reached r1", "Link lost?"),
    ("r2", 50, "The battery of r2 is low", "Battery low?"),
]


@pytest.fixture(scope="module")
def recording(faulty_run):
    with Recording([faulty_run]) as recording:
        yield recording


@pytest.mark.parametrize(("robot", "time", "cause", "condition"), CAUSES)
def test_each_fault_is_named_with_the_condition_that_caught_it(recording, robot, time, cause, condition):
    why = explain(recording, robot, time)

    assert [text[: len(cause)] for text in why.causes] == [cause]
    assert (why.chosen_by[0].name, why.chosen_by[0].answer) == (condition, "yes")


def test_a_cut_off_recording_gives_the_same_causes(recording, faulty_run, tmp_path):
    with Recording([cut_off(faulty_run / "run.mcap", tmp_path / "cut.mcap", 0.9)]) as cut:
        assert 50 < cut.end < recording.end
        for robot, time, *_ in CAUSES:
            assert explain(cut, robot, time) == explain(recording, robot, time)


def test_a_robot_at_work_is_given_no_cause_from_a_teammates_fault(recording):
    why = explain(recording, "r2", 5.6)

    assert (why.causes, why.mood) == ([], "moving")


def test_a_robot_that_stands_while_the_coordinator_is_down_does_not_blame_the_traffic(recording):
    assert [cause[:24] for cause in explain(recording, "r2", 37.9).causes] == ["No answer has reached r2"]


def test_the_coordinator_names_what_holds_the_fleet(recording):
    assert explain(recording, "coordinator", 21).causes == [f"{r} is in emergency stop" for r in ("r1", "r2")]


def test_a_robot_that_is_down_is_not_shown_as_still_deciding(recording):
    why = explain(recording, "r2", 28)

    assert (why.headline, why.path) == ("r2 has recorded nothing since 25.9 s.", [])


def test_the_text_gives_the_path_the_values_and_what_led_there(recording):
    text = explanation_text(recording, 7, explain(recording, "r1", 7))

    assert "Stay safe > Wait for devices > Hold" in text
    assert "Device unhealthy?  yes  lidar_failed: no fresh scan" in text
    assert "5.0 s  Rehearsed fault: lidar_loss of r1" in text.partition("What led here")[2]


def test_the_text_tree_opens_the_active_path_and_folds_the_rest(recording):
    life = recording.life_at("r1", 7)
    folded, whole = (list(tree_lines(life.shape, life.state_at(7), each, True)) for each in (False, True))

    assert [text.split("- ")[-1] for text, _, is_lit in folded if is_lit][-1] == "Hold  (standing still)"
    assert len(folded) < len(whole) / 3
    assert len(whole) == len(life.shape.nodes)
    assert all(text.isascii() for text, *_ in whole)


@pytest.mark.parametrize("text", ["soon", "nan", "inf", "-3", "1e9", "14:03", ""])
def test_a_moment_that_is_not_in_the_run_is_refused(recording, text):
    with pytest.raises(InputError, match=r"is not (a time|in the recording)"):
        read_moment(text, recording)


def test_a_time_of_day_is_found_across_midnight(recording, monkeypatch):
    monkeypatch.setattr(recording, "wall", datetime(2026, 3, 1, 23, 59, 40).timestamp())

    assert [read_moment(text, recording) for text in ("23:59:50", "0:00", "00:00:05.5")] == [10, 20, 25.5]


def test_subtrees_hide_neither_what_was_ruled_out_nor_what_was_done(faulty_run):
    with Recording([faulty_run]) as recording:
        robot, coordinator = (explain(recording, station, 3.0) for station in ("r1", "coordinator"))

    assert {"Emergency stop?", "Device unhealthy?", "Stuck?", "Link lost?"} <= {
        each.name for each in robot.ruled_out
    }
    assert "Share out tours (VRP)" in [each.name for each in coordinator.doing]


def test_what_was_done_is_what_this_robot_did_and_not_what_it_might(recording, faulty_run):
    faults = json.loads((faulty_run / "summary.json").read_text())["faults"]
    brief = next(fault for fault in faults if fault["kind"] == "lidar_loss")

    assert explain(recording, "r1", 7).response == "r1 ran Wait for devices > Hold (1.7 s)."
    assert re.fullmatch(r"r1 ran Wait for devices > Hold \(\d\.\d s\)\.", brief["done"])
    assert "hands back" in brief["response"] and "hands back" not in (faulty_run / "report.html").read_text()
