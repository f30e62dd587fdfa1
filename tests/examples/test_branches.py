import importlib
import json

import pytest
from playwright.sync_api import expect

import multicap_bt
from multicap_bt._viewer._server import Address, Viewer
from tests.examples.branch_checks import BRANCHES, FOLDER, check
from tests.multicap_bt.viewer.conftest import browser, page  # noqa: F401


def run_example(example, monkeypatch, **options):
    monkeypatch.syspath_prepend(FOLDER)
    module = importlib.import_module(example)
    robot, coordinator = ([getattr(module, name)] if name else [] for name in BRANCHES[example])
    run = multicap_bt.rehearse(
        FOLDER / "hall.yaml", behaviours=robot, coordinator_behaviours=coordinator, **options
    )
    check(example, run.summary)
    return run, robot


@pytest.mark.parametrize("example", BRANCHES)
def test_an_example_is_short_and_does_its_job_on_an_ordinary_site(example, monkeypatch):
    run_example(example, monkeypatch, site="ordinary")

    assert (FOLDER / f"{example}.py").read_text("utf-8").count("\n") < 80


def test_the_search_is_replayed_reported_and_shown(monkeypatch, tmp_path, page):  # noqa: F811
    run, branches = run_example("search", monkeypatch, out=tmp_path)
    last = run.summary["findings"][-1]

    for behaviours in None, branches:
        assert multicap_bt.replay(tmp_path, last["robot"], behaviours=behaviours).difference is None
    assert len(json.loads((tmp_path / "findings.geojson").read_text())["features"]) == len(
        run.summary["findings"]
    )
    assert "confirmed: 1" in (tmp_path / "report.html").read_text("utf-8")
    with Viewer([tmp_path], Address(port=0)) as viewer:
        page.goto(viewer.url)
        page.fill("#time", str(last["time"]))
        page.press("#time", "Enter")
        expect(page.locator("#findings")).to_contain_text("Found: confirmed (1)")
        page.locator(f".station[data-station='{last['robot']}']").click()
        page.fill("#time", str(last["time"] - 1))
        page.press("#time", "Enter")
        expect(page.locator(".node[data-name='Wait 2 s']")).to_be_visible()
        page.close()  # or it logs that the server has gone
