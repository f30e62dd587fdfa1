import re
import tracemalloc

import numpy as np
import pytest

from multicap_bt._mission import load


@pytest.mark.parametrize(
    ("text", "pixels"),
    [
        ("", 24),
        ("robot: {motion: grid}", 6),
        ("robot: {motion: grid}\nrobots: [{}, {motion: diff, radius: 0.4}]", 30),
        ("area: {map_resolution: 0.7}", 5),
        ("area: {cell_size: 2.1, map_resolution: 0.3}", 7),
        ("area: {map_resolution: 9}", 2),
    ],
)
def test_the_fine_map_follows_the_smallest_robot_unless_it_is_set(files, text, pixels):
    assert files.load(text).scenario.briefing.layout.pixels_per_cell == pixels


def test_the_briefing_says_nothing_of_the_walls(files):
    text = "robots: [{name: a, start: [1.5, 1.5]}]"
    files.grid("... ...")
    one = files.load(text).scenario.briefing
    files.grid("@@. ..@")
    other = files.load(text, seed=9).scenario.briefing
    assert (one.mission_id, one.layout, one.team) == (other.mission_id, other.layout, other.team)
    assert np.array_equal(one.forbidden, other.forbidden)


def test_the_mission_id_changes_with_the_team_the_tiling_and_the_zones(files):
    texts = ["", "robots: [{}]", "area: {cell_size: 2}", "area: {keep_out: [[[6, 6], [7, 6], [7, 7]]]}"]
    assert len({files.load(text).scenario.briefing.mission_id for text in texts}) == len(texts)


@pytest.mark.parametrize(
    ("text", "robots", "message"),
    [
        ("area: {cell_size: 0.01}", 1, "over the limit of 1,048,576. Set area.cell_size to 0.196"),
        ("area: {map_resolution: 0.001}", 1, "over the limit of 67,108,864"),
        ("area: {map_resolution: 0.05}", 256, "for 256 robots"),
        (
            "area: {cell_size: 10, map_resolution: 0.05}\nrobot: {motion: grid}",
            1,
            "200 fine pixels wide, over the limit of 128",
        ),
        (
            "robots: [{}, {name: big, radius: 20}]",
            2,
            "robot big: its clearance of 25 m spans 500 fine pixels",
        ),
    ],
)
def test_a_size_that_would_exhaust_memory_is_refused_before_it_is_allocated(files, text, robots, message):
    files.ros(".", resolution=10)
    tracemalloc.start()
    try:
        assert message in files.refusal(text, robots=robots)
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


def test_the_suggested_resolution_is_accepted(files):
    files.grid("..")
    suggested = re.search(r"map_resolution to ([\d.]+)", files.refusal("robot: {radius: 0.01}"))[1]
    mission = files.load(f"robot: {{radius: 0.01}}\narea: {{map_resolution: {suggested}}}")
    assert mission.scenario.briefing.layout.pixels_per_cell == 128


def test_a_tool_narrower_than_the_cells_that_it_keeps_to_is_noted(files):
    files.ros("... ...")
    notes = files.load(
        "area: {cell_size: 0.5}\nrobot: {motion: grid}\nrobots: [{}, {name: thin, tool_width: 0.3}]"
    ).notes
    assert any("narrower than a cell" in note and note.endswith(": thin.") for note in notes)


def test_a_robot_too_wide_for_a_corridor_is_noted(files):
    notes = files.load("robots: [{}, {name: wide, radius: 1.4}]").notes
    assert any("does not fit a corridor" in note and note.endswith(": wide.") for note in notes)


def test_a_large_bare_map_gets_the_finest_pixels_that_fit(files):
    mission = load(files.grid(("." * 350 + " ") * 350))
    assert mission.scenario.briefing.layout.pixels_per_cell == 22
    assert any("too large for the usual 0.125 m" in note for note in mission.notes)
