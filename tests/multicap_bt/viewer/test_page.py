"""The page, in a real browser."""

import re
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest
import yaml
from playwright.sync_api import expect
from py_trees.behaviours import Running

from multicap_bt import InputError, rehearse
from multicap_bt._recording._plan import rehearsal_plan
from multicap_bt._recording._recorder import Recorder
from multicap_bt._recording._rehearsed import RecordingHost
from multicap_bt._viewer._server import Address, Viewer
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._script import Fault
from tests.browsing import button, settle
from tests.recorded import write_mission
from tests.worlds import drawn

MARKUP = "<b>x</b>"
COUNT_PIXELS = """(colour) => {
    const copy = new OffscreenCanvas(map.width, map.height).getContext("2d");
    copy.drawImage(map, 0, 0);
    const pixels = new Uint32Array(copy.getImageData(0, 0, map.width, map.height).data.buffer);
    return pixels.filter((pixel) => pixel === colour).length;
}"""

EXTENT_OF = """(colour) => {
    const copy = new OffscreenCanvas(map.width, map.height).getContext("2d");
    copy.drawImage(map, 0, 0);
    const pixels = new Uint32Array(copy.getImageData(0, 0, map.width, map.height).data.buffer);
    const found = [...pixels.keys()].filter((at) => pixels[at] === colour);
    const sides = [found.map((at) => at % map.width), found.map((at) => Math.floor(at / map.width))];
    return sides.map((side) => Math.max(...side) - Math.min(...side));
}"""


def node(page, name):
    return page.locator(f".node[data-name='{name}']")


def go_to(page, seconds):
    page.fill("#time", str(seconds))
    page.press("#time", "Enter")
    expect(page.locator("#track")).to_have_attribute("aria-valuetext", f"{seconds:.1f} s")


def click_map(page, x, y):
    """The rooms are 30 m by 21 m, and are fitted within a margin of 12 pixels."""
    settle(page)
    box = page.locator("#map").bounding_box()
    scale = min((box["width"] - 24) / 30, (box["height"] - 24) / 21)
    position = {"x": box["width"] / 2 + scale * (x - 15), "y": box["height"] / 2 - scale * (y - 10.5)}
    page.click("#map", position=position)


def covered_pixels(page):
    settle(page)
    return page.evaluate(COUNT_PIXELS, 0xFFD1E8C4)


@contextmanager
def live_rehearsal(folder):
    command = [
        sys.executable,
        "-m",
        "multicap_bt",
        "rehearse",
        write_mission(folder),
        "--out",
        folder / "run",
    ]
    with subprocess.Popen(
        [*command, "--view", "--paused", "--port", "0"],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as run:
        try:
            yield run, next(line.split()[1] for line in run.stdout if line.startswith("Viewer:"))
        finally:
            run.kill()


def test_scrubbing_to_a_lidar_fault_lights_its_branch_and_the_address_leads_back_there(page, replay):
    page.goto(replay.link)
    expect(page.locator("#phase")).to_have_text("complete")
    page.click("[data-station=r2]")
    band = page.locator("#bands").bounding_box()
    x = band["x"] + 84 + (band["width"] - 100) * 7 / replay.recording.end

    page.mouse.move(x + 300, band["y"] + 5)  # in the band of r1
    page.mouse.down()
    page.mouse.move(x, band["y"] + 5, steps=4)
    page.mouse.up()

    expect(page).to_have_url(re.compile(r"#robot=r1&t=(6\.9|7)"))
    for _ in range(2):
        expect(node(page, "Wait for devices")).to_have_class("node lit")
        expect(page.locator(".node.tip")).to_have_attribute("aria-label", "Hold: running")
        expect(node(page, "Obey a stop")).to_have_attribute("aria-label", "Obey a stop: does not apply")
        expect(page.locator("#why")).to_contain_text("The LiDAR of r1 failed")
        expect(page.locator("#faults")).to_contain_text("The IMU of r2 failed")
        page.reload()


def test_a_node_gives_its_data_and_leads_to_its_changes_and_a_branch_folds(page, replay):
    page.goto(f"{replay.url}#robot=r1&t=7")
    node(page, "Device unhealthy?").click()
    expect(page.locator("#node-data")).to_contain_text("lidar_failed")

    button(page, "Previous change").click()
    expect(page.locator("#time")).to_have_value("5.3 s")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#time")).to_have_value("5.2 s")
    expect(page.locator("#node-name")).to_have_text("Device unhealthy? · does not apply")
    button(page, "Fold or unfold Decide").click()
    expect(node(page, "Wait for devices")).to_have_count(0)

    page.click("[data-station=coordinator]")
    expect(node(page, "Coordinator")).to_have_class("node lit")
    page.get_by_role("button", name=re.compile("battery of r2 is low")).first.click()
    expect(node(page, "Mind the battery")).to_have_class("node lit")
    page.select_option("#speed", "100")
    button(page, "Play").click()
    expect(page.locator("#share")).to_have_text("100%")


def test_the_map_follows_time_both_ways_and_its_layers_switch_and_zoom(page, replay):
    page.goto(f"{replay.url}#t=10")
    expect(page.locator("#time")).to_have_value("10.0 s")
    early = covered_pixels(page)
    go_to(page, 18)
    later, by_changes = covered_pixels(page), page.locator("#map").screenshot()
    go_to(page, 60)
    late = covered_pixels(page)
    go_to(page, 18)

    assert 0 < early < later < late
    assert page.locator("#map").screenshot() == by_changes
    button(page, "Zoom out of the map").click()
    assert covered_pixels(page) == pytest.approx(later / 1.6**2, rel=0.3)
    page.click("#layer-menu summary")
    absent = "Keep-out zones", "Outside the zone", "Rehearsed obstacles", "Planned lanes", "Findings"
    absent += ("Radio reach",)
    for name in page.locator("#layers label").all_inner_texts():
        before = page.evaluate("map.toDataURL()")
        page.get_by_label(name, exact=True).click()
        settle(page)
        assert (page.evaluate("map.toDataURL()") == before) == (name in absent), name


def test_a_floor_fills_its_panel_and_a_healthy_robot_shows_no_failure(page, floor_run):
    with Viewer([floor_run], Address(port=0)) as viewer:
        page.goto(viewer.link)
        page.fill("#time", "0:10")
        page.press("#time", "Enter")
        expect(page.locator("#time")).to_have_value("10.0 s")
        expect(page.locator("#cells")).to_contain_text("m²")
        page.click("#unfold")
        expect(node(page, "Emergency stop?")).to_have_attribute("data-status", "N")
        expect(page.locator(".node[data-status=F]")).to_have_count(0)
        page.fill("#search", "stuck")
        expect(page.locator("#node-name")).to_contain_text("stuck")

        settle(page)
        wall, box = page.evaluate(EXTENT_OF, 0xFF4E4239), page.locator("#map").bounding_box()
        assert max(wall[0] / box["width"], wall[1] / box["height"]) > 0.9
        for name in ("scan", "trail", "planned lanes", "covered", "obstacle", "not to cover"):
            expect(page.locator("#map-key")).to_contain_text(name)
        assert page.locator("#plots").bounding_box()["height"] == 52  # a row each for speed and charge
        for splitter in page.get_by_role("separator").all():
            before = [panel.bounding_box() for panel in page.locator(".panel").all()]
            for key in "ArrowLeft", "ArrowUp":
                splitter.press(key)
            assert [panel.bounding_box() for panel in page.locator(".panel").all()] != before
        assert page.get_by_role("separator").count() >= 2
        page.close()


def test_a_live_rehearsal_steps_takes_a_fault_breaks_obeys_and_saves_what_was_played(page, tmp_path):
    with live_rehearsal(tmp_path) as (run, link):
        page.goto(link.partition("#")[0])
        expect(page.locator("#notes")).to_contain_text("Watching only")
        expect(button(page, "Stop fleet")).to_be_hidden()
        page.goto(link)
        expect(node(page, "Robot")).to_be_visible()
        expect(button(page, "Stop fleet")).to_be_visible()
        assert "token" not in page.url
        button(page, "One tick on").click()
        expect(page.locator("#time")).to_have_value("0.1 s")

        page.click("#unfold")
        node(page, "Wait for devices").click()
        button(page, "runs").click()
        expect(page.locator("#breakpoints")).to_contain_text("Wait for devices runs on r1")
        for tick in range(2, 8):
            page.keyboard.press("ArrowRight")
            expect(page.locator("#time")).to_have_value(f"0.{tick} s")
        page.click("#inject summary")
        button(page, "LiDAR fails").click()
        expect(page.locator("#toast")).to_have_text("Injected lidar_loss on r1.")
        page.click("[data-station=r2]")
        button(page, "Play").click()
        expect(page.locator("#breakpoints")).to_contain_text("Paused at 1.1 s")
        expect(page.locator("#tree-title")).to_have_text("Tree of r1")
        expect(node(page, "Wait for devices")).to_have_class(re.compile("lit"))
        expect(page.locator("#time")).to_have_value("1.1 s")
        expect(page.locator("#phase")).to_have_text("paused at a breakpoint")
        page.click("#breakpoints button")
        expect(page.locator("#breakpoints")).to_be_hidden()

        page.click("#inject summary")
        button(page, "Obstacle…").click()
        click_map(page, 22.5, 10.5)
        expect(page.locator("#toast")).to_have_text("Injected obstacle.")
        button(page, "Keep out…").click()
        for corner in (18, 1), (24, 1), (24, 5):
            click_map(page, *corner)
        button(page, "Done").click()
        expect(page.locator("#toast")).to_contain_text("The zone is closed")
        button(page, "Remove").click()
        expect(button(page, "Remove")).to_be_hidden()
        page.set_viewport_size({"width": 390, "height": 800})
        page.locator("footer").scroll_into_view_if_needed()
        expect(button(page, "Stop fleet")).to_be_in_viewport(ratio=1)
        button(page, "Stop fleet").click()
        page.set_viewport_size({"width": 1366, "height": 768})
        button(page, "Play").click()
        expect(page.locator("#phase")).to_have_text("stopped")
        expect(button(page, "Resume")).to_be_disabled()
        button(page, "Release fleet").click()
        page.select_option("#speed", "5")
        expect(page.locator("#phase")).to_have_text("running")
        page.once("dialog", lambda dialog: dialog.accept())
        button(page, "Abort…").click()
        expect(page.locator("#phase")).to_have_text("aborted")
        expect(button(page, "Stop fleet")).to_be_hidden()
        assert any("The viewer stays" in line for line in run.stdout)
        page.close()
        run.send_signal(signal.SIGINT)
        assert run.wait(60) == 1

    played = yaml.safe_load((tmp_path / "run/mission.yaml").read_text())
    assert (played["faults"][0]["kind"], played["faults"][0]["at"]) == ("lidar_loss", pytest.approx(0.8))
    assert [command["command"] for command in played["commands"]] == [
        "keep_out",
        "reopen",
        "stop",
        "release",
        "abort",
    ]
    assert played["faults"][1]["position"] == pytest.approx([22.5, 10.5], abs=0.3)
    again = rehearse(tmp_path / "run/mission.yaml", out=tmp_path / "again", record="off")
    assert (again.folder / "trajectory.csv").read_text() == (tmp_path / "run/trajectory.csv").read_text()


def test_markup_in_a_name_is_refused_in_a_mission_and_stays_text_in_a_recording(page, tmp_path):
    mission = write_mission(tmp_path, f"  - {{name: '{MARKUP}'}}\n")
    with pytest.raises(InputError, match=f"'{MARKUP}' cannot name a robot"):
        rehearse(mission)

    def branch(_view):
        leaf = Running(MARKUP)
        leaf.update = lambda: setattr(leaf, "feedback_message", MARKUP) or Running("").update()
        return leaf

    scenario, path = drawn("1..  ..."), tmp_path / "run.mcap"
    briefing = replace(scenario.briefing, team=(replace(scenario.briefing.team[0], name=MARKUP),))
    scenario = replace(scenario, briefing=briefing, faults=(Fault("imu_loss", 2, 1, MARKUP),))
    with (
        Recorder(path, path.open("wb"), briefing, MARKUP, rehearsal_plan("light", 1)) as recorder,
        closing(Rehearsal(scenario, [branch], RecordingHost(recorder))) as rehearsal,
    ):
        for _ in range(50):
            rehearsal.step()

    with Viewer([path], Address(port=0)) as viewer:
        page.goto(viewer.link)
        node(page, MARKUP).click()
        for part in ("#title", "#stations", "#tree-title", ".node.tip", "#node-feedback", "#why"):
            expect(page.locator(part)).to_contain_text(MARKUP)
        expect(page.locator("b", has_text=re.compile("^x$"))).to_have_count(0)
        assert page.problems == []

    expect(page.locator("#notes")).to_contain_text("The server is not answering")
    page.close()
    page.problems.clear()  # the browser logs each refused connection
