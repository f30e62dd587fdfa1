"""What release b0af710 wrote must open whole in every later one. Never write the files in 1/ anew.

The run was cut short at 8 s, and is kept without its page and picture, which no command reads.
The journal is from 26 s into the same mission, and the account from its end.
"""

import json
import shutil
import sys
import urllib.request
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import msgspec
import numpy as np
import pytest
import yaml

import multicap_bt
from multicap_bt._cli._app import run
from multicap_bt._field._results import refuse_if_over
from multicap_bt._field._stations import open_journal
from multicap_bt._mission import describe, load
from multicap_bt._viewer._server import Address, Viewer
from multicap_bt.sim._computing import SimClock
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._stations import Host
from multicap_bt.trees._coordinator._journal import Entries
from multicap_bt.trees._coordinator._runner import CoordinatorRunner
from multicap_bt.trees._radio._bulletins import Account, Status, decode
from multicap_bt.trees._radio._messages import Message
from multicap_bt.trees._radio._post import Post
from tests.stored.surface import surface

MISSION_ID = "041930b731f8"


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    """A copy, since opening a journal writes to it."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("1"), tmp_path / "1"))


@pytest.fixture
def multicap(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["multicap", *arguments])
        return run() or 0, capsys.readouterr().out

    return call


def as_far_as(old, new):
    """`new` without the keys that have been added since `old`."""
    if isinstance(old, dict):
        return {key: as_far_as(value, new[key]) for key, value in old.items()}
    return [as_far_as(*pair) for pair in zip(old, new, strict=True)] if isinstance(old, list) else new


def test_a_mission_file_keeps_its_id_and_its_ideal_site():
    facts = describe(load("mission.yaml"))

    assert (facts["mission_id"], facts["site"]["name"], facts["problems"]) == (MISSION_ID, "ideal", [])


def test_every_key_of_a_runs_saved_mission_keeps_its_value():
    old = yaml.safe_load(Path("run/mission.yaml").read_text())

    assert as_far_as(old, yaml.safe_load(load("run/mission.yaml").to_yaml(Path("run")))) == old


def test_a_run_folder_may_be_overwritten_and_the_summary_keeps_its_keys():
    old = json.loads(Path("run/summary.json").read_text())
    shutil.copytree("run", "kept")

    new = multicap_bt.rehearse("kept/mission.yaml", out="run", overwrite=True).summary

    assert new.keys() >= old.keys() and set(new["files"]) >= set(old["files"])
    assert all(new[key] == old[key] for key in ("version", "outcome", "coverable_m2", "floor_m2"))


def test_a_runs_exports_serve_as_a_prior_map_and_a_zone():
    area = "area: {prior_map: run/discovered.yaml, zone: {file: run/left.geojson, name: missed}}\n"
    Path("rest.yaml").write_text(Path("mission.yaml").read_text() + area)

    mission = load("rest.yaml")

    missed = json.loads(Path("run/summary.json").read_text())["left"][0]["area_m2"]
    assert describe(mission)["coverable_area_m2"] == pytest.approx(missed)
    assert mission.scenario.briefing.prior.any()


def test_a_recording_is_explained(multicap):
    status, text = multicap("explain", "run", "--robot", "ada", "--at", "4.6")

    assert status == 0 and "The LiDAR of ada failed" in text


def test_the_viewer_shows_a_recording_to_its_end():
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with Viewer([Path("run")], Address(port=0)) as viewer:
        for station in ("ada", "bob", "coordinator"):
            with opener.open(f"{viewer.url.partition('#')[0]}api/moment?station={station}") as answer:
                moment = json.load(answer)

            assert moment["time"] == pytest.approx(8.7, abs=0.2) and moment["notes"] == []
            assert moment["tree"]["path"] and moment["map"] and len(moment["robots"]) == 2


def test_a_replay_runs_to_the_end_or_says_plainly_that_the_trees_have_changed(multicap):
    status, text = multicap("replay", "run")

    verdicts = text.splitlines()[:2]
    assert [line[:17] for line in verdicts] == ["ada: the same for", "bob: the same for"]
    assert "It now raises" not in text
    if any("different" in line for line in verdicts):
        assert status == 1 and "Today's trees decide differently" in text
    else:
        assert status == 0 and all("87 ticks" in line for line in verdicts)


def test_a_journal_is_brought_up_to_date_when_it_is_opened():
    with closing(open_journal(load("mission.yaml"), Path("journal.sqlite"))) as journal:
        journal.save(Entries(findings={1: b"x"}))

        assert journal.load().findings == {1: b"x"} and journal.load().covered


def test_a_mission_resumes_from_its_journal_and_finishes():
    mission = load("mission.yaml")

    def resumed(briefing, radio, clock, jobs, blank, boot, changes):
        blank.close()
        journal = open_journal(mission, Path("journal.sqlite"))
        return CoordinatorRunner(briefing, radio, clock, jobs, journal, boot + 1)

    scenario = replace(mission.scenario, faults=(), commands=())
    with closing(Rehearsal(scenario, host=Host(coordinator=resumed))) as rehearsal:
        before = rehearsal.record()
        while not rehearsal.is_over:
            rehearsal.step()
        after = rehearsal.record()

    assert before.claimed.sum() == 2 and before.swept.mean() > 0.5
    assert [each.code for each in before.incidents[:3]] == ["lidar_failed", "command", "command"]
    assert (after.outcome, after.contacts) == ("complete", ()) and np.all(after.swept >= before.swept)


@pytest.mark.parametrize("name", ["report", "orders", "command", "receipt"])
def test_a_message_is_received_whole(name):
    data = Path(f"messages/{name}.json").read_bytes()
    radio, senders = SimpleNamespace(receive=lambda: [data]), ("ada", "coordinator", "@operator")

    (message,) = Post(radio, SimClock(), Message, MISSION_ID, "bob", 1, senders).receive()

    assert as_far_as(json.loads(data), json.loads(msgspec.json.encode(message))) == json.loads(data)


@pytest.mark.parametrize(("kind", "file"), [(Status, "messages/status.json"), (Account, "account.json")])
def test_a_bulletin_is_read_whole(kind, file):
    text = Path(file).read_text()

    bulletin = decode(kind, SimpleNamespace(data=text))

    assert as_far_as(json.loads(text), json.loads(msgspec.json.encode(bulletin))) == json.loads(text)


def test_an_account_still_keeps_a_finished_mission_from_being_resumed():
    with pytest.raises(multicap_bt.InputError, match="already complete"):
        refuse_if_over(Path())


def test_every_public_name_argument_and_flag_is_still_offered():
    now = surface()

    for name, old in json.loads(Path("surface.json").read_text()).items():
        in_order = [each[0] for each in old if each[1] != "KEYWORD_ONLY"]
        assert [each[0] for each in now[name] if each[1] != "KEYWORD_ONLY"][: len(in_order)] == in_order, name
        assert {each[0] for each in now[name]} >= {each[0] for each in old}, name
        assert {each[0] for each in now[name] if each[2]} <= {each[0] for each in old if each[2]}, name
