"""Progress, times and waits, against the true poses of a rehearsal on a floor."""

import json
import re
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.viewer_figures import causes, errors, stops
from multicap_bt import rehearse
from multicap_bt._explain._progress import forecast
from multicap_bt._explain._times import read_moment, seconds, time_of_day
from multicap_bt._explain._why import explain
from multicap_bt._recording._recording import Recording
from multicap_bt._report._results import duration
from tests.recorded import ONE_ROOM, write_flat

QUEUE = """\
world: corridor.map
robot: {motion: grid}
robots: [{name: r1, start: [1.5, 1.5]}, {name: r2, start: [7.5, 1.5]}]
faults: [{at: 0.5, kind: lidar_loss, robot: r2}]
limits: {mission: 8}
"""


@pytest.fixture(scope="module")
def recording(floor_run):
    with Recording([floor_run]) as recording:
        yield recording


def test_progress_counts_the_square_metres_of_the_zone(floor_run, recording):
    off, shown = errors(floor_run, recording), forecast(recording, 10)

    assert np.abs(off["live"]).max() <= 3 and np.abs(off["replayed"]).max() <= 3
    assert shown.unit == "m²"
    assert shown.total == pytest.approx(
        json.loads((floor_run / "summary.json").read_text())["coverable_m2"], 0.01
    )
    assert np.nanmax(np.abs(off["left"] - off["truly left"])) < recording.end / 4


def test_neither_a_pause_nor_a_zone_beyond_the_walls_adds_to_what_is_left(recording, tmp_path):
    keys = yaml.safe_load(ONE_ROOM) | {
        "area": {"zone": [[0.1, -2], [5, -2], [5, 3], [0.1, 3]]},
        "commands": [
            {"at": at, "command": verb} for at, verb in ((1, "pause"), (31, "resume"), (52, "abort"))
        ],
    }
    (mission := write_flat(tmp_path).with_name("paused.yaml")).write_text(yaml.safe_dump(keys))
    with Recording([rehearse(mission, out=tmp_path / "run").folder]) as held:
        shown, own = forecast(held, 50), held.fleet_at(50)

    assert shown.left == pytest.approx(forecast(recording, 20).left, rel=0.35)
    assert own.swept_m2 + own.open_m2 == pytest.approx(shown.total, rel=0.15)


def test_every_stop_has_one_cause_and_is_dated_from_when_the_robot_stopped(floor_run, recording):
    assert {len(given) for given in causes(floor_run, recording)} == {1}
    for robot, start, end in stops(floor_run):
        assert explain(recording, robot, end - 0.2).since == pytest.approx(start, abs=0.25)


def test_a_robot_that_waits_for_a_teammate_names_it_and_the_spot(tmp_path):
    (tmp_path / "corridor.map").write_text("type octile\nheight 1\nwidth 12\nmap\n............\n")
    (mission := tmp_path / "queue.yaml").write_text(QUEUE)
    with Recording([rehearse(mission, out=tmp_path / "run").folder]) as recording:
        why = explain(recording, "r1", 7)

    x, y = map(float, re.search(r"r1 waits for r2.* \((.*), (.*)\)", why.causes[0]).groups())
    assert why.teammate == "r2" and why.spot == pytest.approx((x, y), abs=0.01)
    assert (x, y) == pytest.approx((9, 1.5), abs=1.6)


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("2 min 30 s", 150),
        ("2:30", 150),
        ("2min", 120),
        ("1:02:03", 3723),
        ("1 h 5 min", 3900),
        ("2,5 s", 2.5),
    ],
)
def test_times_are_read_as_people_write_them(text, time):
    assert read_moment(text, SimpleNamespace(start=0.0, end=5000.0, wall=None)) == time


@settings(max_examples=200)
@given(st.floats(0, 20_000))
def test_every_time_that_is_printed_can_be_typed_back(time):
    run = SimpleNamespace(start=0.0, end=20_000.0, wall=datetime(2026, 3, 1, 21, 30).timestamp())

    assert read_moment(seconds(time), run) == pytest.approx(time, abs=0.051)
    assert read_moment(duration(time), run) == pytest.approx(time, abs=0.5)
    assert read_moment(time_of_day(run, time), run) == pytest.approx(time, abs=1)


def test_an_idle_robot_names_the_teammate_that_is_out_of_range(tmp_path):
    (tmp_path / "corridor.map").write_text("type octile\nheight 1\nwidth 12\nmap\n............\n")
    (mission := tmp_path / "away.yaml").write_text(
        QUEUE.partition("faults")[0] + "limits: {alone: 60}\nsite: {radio_range: 8}\n"
    )
    with Recording([rehearse(mission, out=tmp_path / "run").folder]) as recording:
        why, leading = explain(recording, "r1", 12), explain(recording, "coordinator", 1.5)

    assert why.causes == ["r1 has no work, and r2 is out of range with a share of its own"]
    assert leading.activity == "Keep the fleet working"
