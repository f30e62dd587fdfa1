import json
import pickle
import re
import sys
from pathlib import Path

import pytest

import multicap_bt
from multicap_bt import InputError
from multicap_bt._mission import load

HALL = "type octile\nheight 3\nwidth 6\nmap\n..@.@.\n....@@\n..@...\n"  # the top right cell is walled off
PAGE = Path(__file__).parents[2] / "docs/extending.md"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "hall.map").write_text(HALL)
    (tmp_path / "strips.py").write_text(
        re.search(r"```python\n(class Strips.*?)```", PAGE.read_text(), re.S)[1]
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    yield tmp_path
    sys.modules.pop("strips", None)


def answering(answer):
    return type("Own", (), {"plan": lambda _, outlook: answer(outlook)})


def errors(run):
    return [entry for entry in run.summary["incidents"] if entry["code"] == "coordinator_failed"]


def test_the_manuals_planner_covers_a_map_and_leaves_a_run_that_opens_without_it(folder):
    run = multicap_bt.rehearse("hall.map", robots=2, planner="strips:Strips", out="run")
    assert (run.outcome, run.covered_fraction, errors(run)) == ("complete", 1.0, [])
    assert run.summary["planner"] == "strips:Strips"
    (folder / "strips.py").unlink()
    del sys.modules["strips"]
    assert "strips:Strips" in (folder / "run/mission.yaml").read_text().splitlines()[0]
    assert load("run/mission.yaml").scenario.briefing.own_planner is None
    assert multicap_bt.replay("run", "r1").difference is None


def test_robots_visit_cells_in_the_order_given():
    reached = []

    def far_end_first(outlook):
        reached.append(outlook.robots["r1"].cell)
        cells = [cell for cell in (5, *range(18)) if outlook.is_open(cell) and outlook.path(0, [cell])]
        return {"r1": cells}

    run = multicap_bt.rehearse("hall.map", robots=1, planner=answering(far_end_first))
    assert (run.outcome, errors(run)) == ("complete", [])
    assert reached.index(5) < reached.index(12)


def test_a_named_planner_can_be_sent_to_another_process():
    briefing = pickle.loads(pickle.dumps(load("hall.map", planner="strips:Strips").scenario.briefing))
    assert pickle.loads(pickle.dumps(briefing.own_planner())).plan


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda _: 1 / 0, "ZeroDivisionError"),
        (lambda _: None, "not a dict"),
        (lambda _: {"nobody": [1]}, "not in outlook.robots"),
        (lambda _: {"r1": [0.5]}, "not a list or set of cell numbers"),
        (lambda _: {"r1": [-1]}, "off the map"),
        (lambda _: {}, "left every robot without"),
        (lambda _: {"r1": [17], "r2": {2}}, "left every robot without"),
    ],
)
def test_a_planner_that_fails_is_reported_and_the_mission_still_completes(answer, words):
    run = multicap_bt.rehearse("hall.map", robots=2, planner=answering(answer))
    assert (run.outcome, run.covered_fraction, run.collisions) == ("complete", 1.0, 0)
    assert words in json.dumps(errors(run))


@pytest.mark.parametrize(
    ("planner", "words"),
    [
        ("nowhere:Planner", "No module named"),
        ("strips:Stripes", "no attribute"),
        ("../strips.py:Strips", "package.module:Class"),
        ("broken:Planner", "SyntaxError"),
        (answering(dict)(), "not an instance"),
        (lambda size: None, "no arguments"),
        (dict, "no method plan"),
    ],
)
def test_what_cannot_be_a_planner_is_refused_with_the_cause(folder, planner, words):
    (folder / "broken.py").write_text("class Planner(")
    with pytest.raises(InputError, match=words):
        multicap_bt.rehearse("hall.map", planner=planner)


def test_a_mission_file_cannot_import_code(folder):
    (folder / "mission.yaml").write_text("world: hall.map\nplanner: strips:Strips\n")
    with pytest.raises(InputError, match="--planner"):
        load("mission.yaml")
    assert "strips" not in sys.modules
