"""The editor's page, in a real browser, and what its server refuses."""

import json
import os
import re
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest
import shapely
import yaml
from playwright.sync_api import expect

from multicap_bt._editor._file import MissionFile
from multicap_bt._editor._rooms import Rooms
from multicap_bt._editor._server import Editor
from multicap_bt._mission import describe, load
from multicap_bt._viewer._server import Address
from tests.browsing import button, settle

HOUSE = Path(os.environ.get("MULTICAP_SHARED", "../shared"), "data/ros/aws_small_house/map.yaml").absolute()
MARKUP = "<img src=x><b>x</b>"
MISSION = """\
world: flat.yaml  # mine
area:
  keep_out: [[[2.8, 1.2], [3.6, 1.2], [3.6, 1.8], [2.8, 1.8]]]
robots:
  - {name: r1, start: [-2.00, 0.5]}
"""


@contextmanager
def planning(folder, *arguments):
    command = [sys.executable, "-m", "multicap_bt", "plan", *arguments, "--port", "0"]
    (folder / "temporary").mkdir()
    settings = os.environ | {"TMPDIR": str(folder / "temporary")}
    with subprocess.Popen(command, cwd=folder, env=settings, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[1]
        finally:
            process.terminate()


class Hand:
    """Points at the map, which it finds its way on by the coordinates that the page shows."""

    def __init__(self, page):
        self.page = page
        expect(page.locator("#check h2")).to_be_visible()

    def at(self, x, y):
        settle(self.page)
        box, seen = self.page.locator("#map").bounding_box(), []
        for offset in 10, 310:
            self.page.mouse.move(box["x"] + offset, box["y"] + 10)
            seen.append([float(part) for part in re.findall(r"-?[\d.]+", self.page.inner_text("#pointer"))])
        scale = 300 / (seen[1][0] - seen[0][0])
        return box["x"] + 10 + scale * (x - seen[0][0]), box["y"] + 10 - scale * (y - seen[0][1])

    def click(self, tool, *points):
        button(self.page, tool).click()
        for point in points:
            self.page.mouse.click(*self.at(*point))

    def drag(self, tool, start, end):
        button(self.page, tool).click()
        end = self.at(*end)
        self.page.mouse.move(*self.at(*start))
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()


def save(page):
    button(page, "Save").click()
    expect(page.locator("#saved")).to_have_text("Saved")


@pytest.mark.parametrize(
    "is_house",
    [
        False,
        pytest.param(
            True,
            marks=[pytest.mark.shared, pytest.mark.skipif(not HOUSE.exists(), reason="set MULTICAP_SHARED")],
        ),
    ],
)
def test_from_a_map_to_a_rehearsed_mission_without_typing_a_coordinate(page, flat, tmp_path, is_house):
    source, room, keep_out, starts, area = (
        (HOUSE, (-5, 0), [(-8, -4.5), (-6, -3)], [(-4, 0.5), (-4, -2.5)], 54)
        if is_house
        else (flat, (-1, 0), [(-2.8, -0.8), (-2.2, -0.2)], [(1, 1.2), (-1, 0.5)], 9)
    )
    before = set(tmp_path.iterdir())
    with planning(tmp_path, source) as link:
        page.goto(link)
        hand = Hand(page)
        hand.click("Room", room)
        expect(page.get_by_label("Name of zone 1")).to_have_value("room 1")
        hand.drag("Keep-out", *keep_out)
        hand.click("Robot", starts[0])
        hand.drag("Robot", starts[1], (starts[1][0], starts[1][1] + 1))
        save(page)
        button(page, "Rehearse").click()
        expect(page.locator("#tryout .chip")).to_have_text("complete", timeout=240_000)
        expect(page.locator("#expected")).to_contain_text(" to ")
        page.goto(page.get_by_role("link", name="Open in the viewer").evaluate("link => link.href"))
        expect(page.locator("#share")).to_have_text("100%")
        page.close()

    assert set(tmp_path.iterdir()) - before == {tmp_path / "mission.yaml", tmp_path / "temporary"}
    assert list((tmp_path / "temporary").iterdir()) == []
    mission = load(tmp_path / "mission.yaml")
    assert describe(mission)["problems"] == []
    (zone,), (kept_out,) = mission.regions.zone, mission.regions.keep_out
    assert zone.shape.area == pytest.approx(area, rel=0.2) and zone.shape.contains(shapely.Point(room))
    assert kept_out.shape.bounds == pytest.approx([*keep_out[0], *keep_out[1]], abs=0.1)
    assert [member.start for member in mission.scenario.briefing.team] == [
        pytest.approx((*start, yaw), abs=0.1) for start, yaw in zip(starts, (0, 1.57), strict=True)
    ]


def test_shapes_are_moved_named_and_undone_and_a_save_yields_to_a_change_on_disk(page, flat):
    (path := flat.with_name("mission.yaml")).write_text(MISSION)
    with Editor(MissionFile(path), Address(port=0)) as editor:
        page.goto(editor.link)
        hand = Hand(page)
        hand.drag("Select", (3.2, 1.5), (3.2, -0.5))
        hand.drag("Select", (2.8, -0.8), (2.0, -0.8))
        hand.click("Wall", (-1, 2), (-1, 1))
        button(page, "Done").click()
        hand.click("Zone", (-3, -1), (0, -1), (0, 1), (-3, -1))
        page.get_by_label("Name of zone 1").fill(MARKUP)
        hand.click("Dock", (-2, -0.5))
        save(page)
        saved = yaml.safe_load(path.read_text())
        moved, wall = saved["area"]["keep_out"]
        assert moved[:2] == [pytest.approx(corner, abs=0.05) for corner in ([2, -0.8], [3.6, -0.8])]
        assert len(wall["line"]) == 2 and saved["area"]["zone"][0]["name"] == MARKUP
        assert saved["robots"][0]["dock"] == pytest.approx([-2, -0.5], abs=0.05)
        expect(page.locator("main img, main b")).to_have_count(0)

        hand.drag("Select", (-2, 0.5), (0.05, 1.5))
        expect(page.locator("#check .fault")).to_contain_text("robot r1: its start")
        expect(button(page, "Save")).to_be_disabled()
        while button(page, "Undo").is_enabled():
            page.keyboard.press("Control+z")
        save(page)
        assert path.read_text() == MISSION

        button(page, "Delete keep-out 1").click()
        path.write_text(MISSION + "seed: 3\n")
        button(page, "Save").click()
        expect(page.locator("#notes")).to_contain_text("has been changed since")
        with page.expect_download() as download:
            button(page, "Download").click()
        assert yaml.safe_load(download.value.path().read_text())["area"] == {"keep_out": []}
        assert path.read_text() == MISSION + "seed: 3\n"
        page.close()


def test_the_server_needs_the_token_and_takes_no_file_name(flat):
    def ask(what, body, token):
        headers = {"Authorization": f"Bearer {token}"}
        request = urllib.request.Request(f"{editor.url}api/{what}", json.dumps(body).encode(), headers)
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
                return json.load(response)
        except urllib.error.HTTPError as error:
            return error.code

    (path := flat.with_name("mission.yaml")).write_text(MISSION.replace("-2.00", "-9"))
    stamp = path.stat()
    with Editor(MissionFile(path), Address(port=0)) as editor:
        opened = ask("open", {}, editor.token)
        draft = {key: opened[key] for key in ("base", "over", "sketch")}
        assert [ask(what, draft, "guess") for what in ("open", "save", "rehearse")] == [403] * 3
        assert ask("save", draft | {"path": "other.yaml"}, editor.token) == 400
        assert "is off the map" in ask("check", draft, editor.token)["refusal"]
        assert ask("save", draft, editor.token) == {"over": opened["over"]}
        draft["sketch"]["keep_out"] = []
        assert "is off the map" in ask("save", draft, editor.token)["refusal"]
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (stamp.st_ino, stamp.st_mtime_ns)


def test_a_room_ends_at_its_door_and_holds_its_furniture(flat):
    rooms = Rooms(load(flat).scenario.world)

    left, right = rooms.at((-1, 0)), rooms.at((3, 0))

    assert left.bounds == pytest.approx((-3, -1, 0, 2), abs=0.16) and left.intersection(right).area < 0.05
    assert right.contains(shapely.box(0.3, -0.95, 3.95, 1.95)) and rooms.at((2.2, 0.5)) == right
    assert rooms.at((-3.5, 0)) is None and rooms.at((1e9, 0)) is None
