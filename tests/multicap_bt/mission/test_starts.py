import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import ndimage

from multicap_bt._errors import InputError
from multicap_bt._mission import describe, load
from multicap_bt.sim import _fit as _survey


def starts(mission):
    return {member.name: member.start[:2] for member in mission.scenario.briefing.team}


@pytest.mark.parametrize(
    ("robots", "message"),
    [
        ("{start: [4.5, 1.5]}", "robot r1: its start (4.5, 1.5) is in a wall"),
        ("{start: [-1, 1.5]}", "is off the map. Give map-frame metres: the map spans x 0.00 to 9.00"),
        ("{start: [2.6, 1.5]}", "is 0.400 m from a wall, unknown ground or the map's edge"),
        ("{start: [2.7, 3.3]}", "is 0.424 m from a wall"),
        ("{start: [1.5, 0.2]}", "is 0.200 m from a wall"),
        ("{start: [2.4, 1.5], motion: car}", "is 0.600 m from a wall"),
        ("{start: [7.5, 4.5]}", "is in a keep-out zone"),
        ("{start: [5.75, 4.5]}", "is 0.250 m from a keep-out zone"),
        ("{start: [1.5, 1.6], motion: grid}", "The nearest is (1.5, 1.5)"),
        ("{start: [1, 1]}, {name: b, start: [2, 1]}", "robot b: its start (2, 1) is 1.000 m from that of r1"),
    ],
)
def test_a_bad_start_is_refused_with_its_mend(files, robots, message):
    files.grid("... .@.")
    zone = "area: {keep_out: [[[6, 3], [9, 3], [9, 6], [6, 6]]]}"
    assert message in files.refusal(f"{zone}\nrobot: {{motion: diff}}\nrobots: [{robots}]")


def test_a_start_may_touch_a_wall(files):
    files.grid(".. .@")
    mission = files.load("robots: [{motion: diff, start: [2.5, 1.5]}]")
    assert starts(mission) == {"r1": (2.5, 1.5)}
    assert describe(mission)["problems"] == []


def test_a_grid_start_within_a_centimetre_is_set_on_the_centre(files):
    assert starts(files.load("robots: [{motion: grid, start: [1.505, 4.495]}]")) == {"r1": (1.5, 4.5)}


def test_a_yaw_that_looks_like_degrees_is_noted(files):
    assert any("radians" in note for note in files.load("robots: [{start: [1.5, 1.5, 90]}]").notes)


def test_a_bare_map_gets_four_robots_in_its_corners_and_says_so(files):
    mission = load(files.world)
    assert starts(mission) == {"r1": (1.5, 1.5), "r2": (16.5, 10.5), "r3": (16.5, 1.5), "r4": (1.5, 10.5)}
    assert any("r2 at (16.5, 10.5)" in note for note in mission.notes)


def test_a_chosen_start_faces_along_the_floor(files):
    team = load(files.grid(".@ .@ .@ .@"), robots=2).scenario.briefing.team
    assert [member.start[2] for member in team] == pytest.approx([math.pi / 2, -math.pi / 2])


def test_a_small_map_gets_fewer_robots_unless_a_number_is_asked_for(files):
    files.grid("... ... ...")
    assert len(starts(files.load())) == 2
    assert any("too small for the usual 4" in note for note in files.load().notes)
    assert len(starts(files.load(robots=9))) == 9
    assert "robot r10: found no room to start it in a team of 10" in files.refusal(robots=10)


def test_asking_for_a_number_keeps_the_first_robots_or_adds_to_them(files):
    text = "robots: [{name: r3, start: [1.5, 1.5]}, {name: b}]"
    assert starts(files.load(text, robots=1)) == {"r3": (1.5, 1.5)}
    more = starts(files.load(text, robots=4))
    assert list(more) == ["r3", "b", "r4", "r5"]
    assert (more["r3"], more["b"]) == ((1.5, 1.5), (16.5, 10.5))


def test_a_gap_narrower_than_the_robot_does_not_join_two_rooms(files):
    wall, gap = "." * 5 + "@" + "." * 10, "." * 16
    files.ros(" ".join([wall] * 3 + [gap] + [wall] * 3), scale=8)
    assert all(x > 2.4 for x, _ in starts(files.load()).values())


def test_a_thin_zone_between_cell_centres_divides_the_floor(files):
    mission = files.load("area: {keep_out: [[[5.9, 0], [6.1, 0], [6.1, 12], [5.9, 12]]]}")
    assert all(x > 6 for x, _ in starts(mission).values())


def test_starts_are_chosen_in_the_map_frame_of_a_turned_world(files):
    files.ros("@.. @..", origin=(10, 20, math.pi / 2))
    assert all(8 < x < 10 and 21 < y < 23 for x, y in starts(files.load()).values())


def test_surveying_in_bands_changes_nothing(files, monkeypatch):
    files.ros("..@.. ..... @...@ ..@..", scale=15)
    whole = starts(files.load(robots=12))
    monkeypatch.setattr(_survey, "_BAND_POINTS", 1)
    assert starts(files.load(robots=12)) == whole


def test_only_a_bare_map_too_tight_for_the_usual_robot_gets_a_smaller_one(files):
    mission = load(files.ros("." * 10, scale=8))
    assert mission.scenario.briefing.team[0].body.radius < 0.2
    assert any("fits nowhere" in note for note in mission.notes)
    assert "no cell's centre has the 0.25 m of free floor" in files.refusal()


def test_a_map_with_room_for_no_robot_is_refused(files):
    with pytest.raises(InputError, match=r"floor\.yaml: .* Check the map's scale"):
        load(files.ros("....", scale=1))


@pytest.mark.parametrize("motion", ["grid", "diff", "car"])
def test_a_walled_in_robot_is_a_problem(files, motion):
    files.grid(".@..")
    robots = "robots: [{name: in, start: [1.5, 1.5]}, {name: out, start: [7.5, 1.5]}]"
    (problem,) = describe(files.load(f"robot: {{motion: {motion}}}\n{robots}"))["problems"]
    assert problem.startswith("Robot in has no room to move")


def test_a_corridor_that_leaves_no_margin_is_a_problem(files):
    files.ros("." * 8, scale=9)
    (problem,) = describe(files.load("robots: [{start: [1, 0.225]}]"))["problems"]
    assert "0.5 m wide" in problem


@settings(derandomize=True, max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.integers(0, 999), st.integers(1, 6), st.booleans(), st.sampled_from(["grid", "diff", "car"]))
def test_chosen_starts_share_one_floor_and_pass_the_checks_for_given_ones(files, seed, count, ros, motion):
    rng = np.random.default_rng(seed)
    free = rng.random((8, 9)) > 0.3
    free[:3, :3] = True
    drawing = " ".join("".join(row) for row in np.where(free, ".", "@")[::-1])
    if ros:
        files.ros(drawing, 0.07, rng.uniform(-3, 3, 3).tolist(), scale=13)
    else:
        files.grid(drawing)
    mission = files.load(f"robot: {{motion: {motion}}}", robots=count)
    world = mission.scenario.world
    parts = ndimage.label(world.free)[0]
    cols, rows = (world.frame.to_local(list(starts(mission).values())) // world.resolution).astype(int).T
    assert len(rows) == count and len(set(parts[rows, cols])) == 1
    assert all(math.dist(a, b) >= 0.45 for a, b in combinations(starts(mission).values(), 2))
    assert describe(mission)["problems"] == []
    (files.folder / "again.yaml").write_text(mission.to_yaml(files.folder))
    assert starts(load(files.folder / "again.yaml")) == starts(mission)
