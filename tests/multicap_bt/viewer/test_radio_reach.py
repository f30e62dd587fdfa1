"""Where the radio reaches, from the coordinator to the recording, the account, the reports and the page."""

import base64
import io
import json
import re

import msgspec
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from multicap_bt import rehearse
from multicap_bt._field._reading import account
from multicap_bt._recording._recording import Recording
from multicap_bt._report._reported import write_report
from multicap_bt._viewer._server import Address, Viewer
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.trees._radio._bulletins import Account
from tests.browsing import settle
from tests.recorded import write_flat
from tests.scripted import finish
from tests.trees.test_working_alone import CORRIDOR, short_radio

MISSION = """\
world: flat.yaml
limits: {alone: 200}
site: {radio_range: 2.5}
robot: {tool_width: 0.8}
robots: [{name: r1, start: [-2.0, 0.5, 0.0]}]
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The radio reaches through the left room, and hardly into the right."""
    mission = write_flat(tmp_path_factory.mktemp("short")).with_name("short.yaml")
    mission.write_text(MISSION)
    return rehearse(mission, out=mission.with_name("run")).folder


@pytest.fixture(scope="module")
def absence(run):
    """The longest."""
    incidents = json.loads((run / "summary.json").read_text())["incidents"]
    away = [each for each in incidents if each["code"] == "robot_away"]
    return max(away, key=lambda each: each["cleared_s"] - each["noticed_s"])


def test_both_reports_draw_the_silent_cells_beyond_those_that_were_heard(run, floor_run, tmp_path):
    write_report([run], tmp_path / "reported.html")
    for page in run / "report.html", tmp_path / "reported.html":
        encoded = re.search(r'id="radio" href="data:image/png;base64,([^"]*)"', page.read_text())[1]
        red, _, blue, _ = np.array(Image.open(io.BytesIO(base64.b64decode(encoded)))).T
        heard, silent = np.nonzero(blue > red)[0], np.nonzero(red > blue)[0]  # their columns

        assert len(silent) > 10 and np.median(silent) > heard.max() > np.median(heard)
    assert "Where the radio reaches" not in (floor_run / "report.html").read_text()


def test_a_robot_that_is_away_works_alone_and_its_share_is_still_to_be_covered(run, absence):
    with Recording([run]) as recording:
        fleet = recording.fleet_at(absence["cleared_s"] - 2)

    assert "r1 ran Work alone" in absence["done"]
    assert fleet.robots["r1"].standing == "away" and fleet.open_m2 > 5


def test_the_page_draws_the_reach_and_tells_out_of_range_from_lost(page, run, absence):
    row = page.locator("[data-station=r1]")
    with Viewer([run], Address(port=0)) as viewer:
        page.goto(f"{viewer.url}#robot=r1&t={absence['noticed_s'] + 3}")
        expect(row).to_contain_text("Out of range: ")
        expect(row).not_to_have_class(re.compile("trouble"))
        expect(page.locator("#map-key")).to_contain_text("out of range")

        page.goto(f"{viewer.url}#robot=r1")
        expect(page.locator("#map-key")).to_contain_text("not heard here")
        expect(row).not_to_contain_text("Out of range")
        page.click("#layer-menu summary")
        settle(page)
        before = page.evaluate("map.toDataURL()")
        page.get_by_label("Radio reach").click()
        expect(page.locator("#map-key")).not_to_contain_text("heard here")
        assert page.evaluate("map.toDataURL()") != before
        page.close()


def test_the_account_lists_the_cells_and_one_without_them_still_opens():
    finish(rehearsal := Rehearsal(short_radio(CORRIDOR)))
    given = account(rehearsal.coordinator.runner)
    older = {
        key: value for key, value in msgspec.to_builtins(given).items() if key not in ("heard", "silent")
    }

    assert given.heard[:2] == [0, 1] and given.silent[-2:] == [10, 11]
    assert msgspec.convert(older, Account).silent == []
