import json

import pytest

import multicap_bt
from multicap_bt._mission import load
from multicap_bt.sim._site import HARSH, ORDINARY

BRIEF = "world: hall.map\nrobots: [{name: r1, motion: diff}]\nlimits: {mission: 8}\n"


@pytest.fixture(autouse=True)
def brief(multicap):
    (multicap.folder / "brief.yaml").write_text(BRIEF)


def test_the_report_names_the_site_and_the_saved_mission_repeats_it(multicap_here, tmp_path):
    printed = multicap_here("rehearse", "brief.yaml", "--site", "ordinary", "--out", "out").stdout

    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["site"]["name"] == "ordinary" and 0.01 < summary["pose_error_m"] < 0.3
    for text in (printed, (tmp_path / "out/report.html").read_text(encoding="utf-8")):
        assert "The site was ordinary: scans at 5 Hz" in text and "--site" not in text
    for run in (
        multicap_bt.rehearse("out/mission.yaml"),
        multicap_bt.rehearse("brief.yaml", site="ordinary"),
    ):
        assert all(run.summary[key] == summary[key] for key in ("site", "pose_error_m", "robots"))


def test_the_default_is_ideal_and_its_report_says_how_to_try_the_others(multicap_here, tmp_path):
    printed = multicap_here("rehearse", "brief.yaml", "--out", "out").stdout

    for text in (printed, (tmp_path / "out/report.html").read_text(encoding="utf-8")):
        assert "The site was ideal" in text and "--site ordinary or --site harsh" in " ".join(text.split())


def test_a_comparison_on_another_site_takes_none_of_the_earlier_runs(multicap_here, tmp_path):
    options = "compare", "brief.yaml", "--planner", "balanced", "--seeds", 1, "--jobs", 1, "--out", "out"
    multicap_here(*options)

    result = multicap_here(*options, "--site", "harsh")

    assert "The site of brief is harsh." in result.stdout and "Taking" not in result.stderr
    assert load(tmp_path / "out/missions/brief-1-robots-seed-0.yaml").scenario.site == HARSH


def test_stress_keeps_the_site_in_a_failing_plan_and_apart_from_other_sites(multicap_here, tmp_path):
    (tmp_path / "hasty.yaml").write_text("world: hall.map\nlimits: {stall: 0.5, wait: 1, retry: 1}\n")
    options = "stress", "hasty.yaml", "--robots", 1, "--runs", 1, "--jobs", 1, "--out", "out"

    assert "The site is ordinary." in multicap_here(*options, "--site", "ordinary").stdout
    assert load(tmp_path / "out/failures/seed-0.yaml").scenario.site == ORDINARY
    assert multicap_here(*options).returncode == 2


@pytest.mark.parametrize("command", ["rehearse", "compare", "stress"])
def test_an_unknown_site_is_refused_before_anything_is_written(multicap_here, tmp_path, command):
    result = multicap_here(command, "brief.yaml", "--site", "ordnary")

    assert (result.returncode, (tmp_path / "runs").exists()) == (2, False)
    assert result.stderr == "'ordnary' is not a site. Did you mean 'ordinary'?\n"


def test_a_site_cannot_be_asked_for_over_ros(multicap_here):
    result = multicap_here("rehearse", "brief.yaml", "--site", "harsh", "--ros")

    assert result.returncode == 2 and "Leave out --site, or --ros" in result.stderr
