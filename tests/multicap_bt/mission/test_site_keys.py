import math
from dataclasses import asdict, fields, replace

import pytest
import yaml

from multicap_bt import InputError
from multicap_bt._mission import describe, describe_text, load
from multicap_bt._mission._site_keys import SiteKeys
from multicap_bt.sim._site import HARSH, IDEAL, ORDINARY, SiteConditions


@pytest.mark.parametrize(
    ("text", "site"),
    [
        ("", IDEAL),
        ("site:", IDEAL),
        ("site: Ordinary", ORDINARY),
        ("site: {like: HARSH}", HARSH),
        ("site: {like: ordinary, people: 0, rolling: no}", replace(ORDINARY, people=0, rolling=False)),
        ("site: {scan_rate: 7.5, radio_range: 20}", SiteConditions(scan_rate=7.5, radio_range=20)),
        ("site: {view: 6.28}", IDEAL),
        ("site: {view: 6.3}", IDEAL),
        ("site: {view: 3.84, ghosts: 2e-5}", SiteConditions(view=3.84, ghosts=2e-5)),
    ],
)
def test_a_site_is_a_word_or_keys_and_is_saved_whole(files, text, site):
    mission = files.load(text)
    saved = files.folder / "saved.yaml"
    saved.write_text(mission.to_yaml(files.folder))
    assert mission.scenario.site == load(saved).scenario.site == site


def test_every_condition_has_a_key_and_words(files):
    names = [field.name for field in fields(SiteConditions)]
    assert set(SiteKeys.model_fields) == {"like", *names}
    text = describe_text(files.load(f"site: {dict.fromkeys(names, 1) | {'radio_rate': 500}}"))
    (line,) = (line for line in text.splitlines() if line.startswith("Site     custom: scans at 1 Hz"))
    assert len(line.split(", ")) == len(names)


def test_the_option_takes_the_place_of_the_missions_whole_site(files):
    assert files.load("site: {people: 9, view: 3}", site="ordinary").scenario.site == ORDINARY
    assert describe(files.load("site: harsh", site="ideal"))["site"]["view"] == math.tau
    with pytest.raises(InputError, match="Did you mean 'ordinary'"):
        files.load(site="ordinery")


def test_robots_are_told_nothing_of_the_site(files):
    plain, harsh = (files.load(text).scenario.briefing for text in ("", "site: harsh"))
    assert (plain.mission_id, plain.team) == (harsh.mission_id, harsh.team)


def test_creep_that_is_never_corrected_draws_a_note(files):
    assert any("pose_correction" in note for note in files.load("site: {pose_creep: 0.02}").notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("site: ordinery", "site: 'ordinery' is not a site. Did you mean 'ordinary'?"),
        ("site: office", "Choose from: ideal, ordinary, harsh."),
        ("site: [harsh]", "site: must be one of ideal, ordinary, harsh, or keys"),
        ("site: {like: hash}", "site.like: 'hash' is not a site. Did you mean 'harsh'?"),
        ("site: {ghost: 0.1}", "unknown key 'ghost' in site. Did you mean 'ghosts'?"),
        ("people: 3", "Move it under `site`."),
        ("site: {view: 220}", "Give radians, at most 6.28. 220 degrees are 3.84."),
        ("site: {dropouts: 3}", "site.dropouts is '3'. Give at most 1."),
        ("site: {dropouts: 3%}", "Give a plain number"),
        ("site: {scan_rate: 0}", "Give at least 0.5."),
        ("site: {people: 1.5}", "Give a whole number."),
        ("site: {people: 101}", "Give at most 100."),
        ("site: {blinded: 121}", "Give at most 120."),
        ("site: {motor_delay: 100}", "Give at most 2."),
        ("site: {pose_drift: -0.1}", "Give at least 0."),
        ("site: {rolling: often}", "Give true or false."),
    ],
)
def test_a_bad_site_is_refused_with_the_mend(files, text, words):
    assert words in files.refusal(text)


def test_the_manual_gives_each_named_sites_true_figures(pytestconfig):
    page = (pytestconfig.rootpath / "docs/mission-file.md").read_text(encoding="utf-8")
    section = page.partition("## Site\n")[2].partition("\n## ")[0].replace("`", "").replace("None", "null")
    rows = [line.split(" | ") for line in section.splitlines() if line.startswith("| ")][1:]
    for column, site in enumerate((IDEAL, ORDINARY, HARSH), 1):
        listed = {row[0].removeprefix("| "): yaml.safe_load(row[column]) for row in rows}
        assert listed == asdict(site) | {"view": round(site.view, 2)}
