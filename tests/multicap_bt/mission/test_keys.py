from dataclasses import fields

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from multicap_bt._errors import InputError
from multicap_bt._mission import describe, load
from multicap_bt._mission._schema import RobotKeys
from multicap_bt.planners._body import Body
from multicap_bt.trees._briefing import Limits


def bodies(mission):
    return [member.body for member in mission.scenario.briefing.team]


def test_every_field_of_a_body_is_a_robot_key():
    assert list(RobotKeys.model_fields) == [field.name for field in fields(Body)]


def test_a_grid_map_gets_the_papers_car(files):
    assert bodies(files.load())[0] == Body("car", 0.5, 3, 2, 2, 2, 1, 12, 360, 0.125)


def test_the_papers_car_shrinks_with_the_cells(files):
    assert bodies(files.load("area: {cell_size: 1.5}"))[0] == Body(
        "car", 0.25, 1.5, 1, 1, 2, 0.5, 6, 360, 0.0625
    )


def test_a_ros_map_gets_a_cleaner_and_cells_as_wide_as_the_narrowest_tool(files):
    files.ros("... ...")
    mission = files.load("robots: [{}, {tool_width: 0.4}]")
    assert bodies(mission)[0] == Body("diff", 0.2, 0.5, 0.5, 1, 1.5, 0.4, 12, 360, 0.05)
    assert mission.scenario.briefing.layout.cell_size == 0.4


def test_an_entry_overrides_the_defaults_and_the_margin_follows_its_radius(files):
    first, second = bodies(files.load("robot: {motion: DIFF, max_speed: 5e-1}\nrobots: [{}, {radius: 0.8}]"))
    assert (first.motion, first.max_speed, first.safety_margin) == ("diff", 0.5, 0.125)
    assert (second.motion, second.radius, second.safety_margin) == ("diff", 0.8, 0.2)


def test_settings_reach_the_scenario_and_options_override_them(files):
    text = "seed: 4\nsubarea_cells: 5\nlimits: {stall: 30, mission: 1e3}"
    scenario = files.load(text).scenario
    assert (scenario.seed, scenario.briefing.subarea_cells) == (4, 5)
    assert scenario.briefing.limits == Limits(stall=30, mission=1000)
    assert files.load(text, seed=0).scenario.seed == 0


def test_empty_sections_mean_their_defaults(files):
    assert bodies(files.load("area:\nrobot:\nrobots:\nfaults:\nlimits:")) == bodies(files.load())


@pytest.mark.parametrize("name", ["007", "no", "Zoë 2", "a.b-c_d", "扫地机", "रोबोट", "x" * 32])
def test_a_name_is_kept_as_written(files, name):
    assert files.load(f"robots: [{{name: {name}}}]").scenario.briefing.team[0].name == name


@pytest.mark.parametrize("name", ["", " a", "a ", "-a", "a/b", "a,b", "<b>", "x" * 33, "Coordinator"])
def test_an_unfit_name_is_refused_by_name(files, name):
    assert f"robots[0].name: {name!r}" in files.refusal(f"robots: [{{name: '{name}'}}]")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("robot:\n  raduis: 1", "line 3: unknown key 'raduis' in robot. Did you mean 'radius'?"),
        ("robots: [{name: a, speed: 1}]", "in robots[a]. Did you mean 'max_speed'?"),
        ("limits: {stal: 1}", "Did you mean 'stall'?"),
        ("cell_size: 2", "Move it under `area`"),
        ("area: {seed: 2}", "Move it to the top level"),
        ("zzz: 2", "The keys here are: version, world"),
        ("robot: {radius: 1,5}", "point, not a comma"),
        ("version: 2\nnew_key: 1", "line 2: version 2 is newer than this program"),
        ("version: one", "Write `version: 1`"),
        ("robot: {radius: -1}", "robot.radius is '-1'. Give at least 0.001."),
        ("robots:\n- name: a\n  max_speed: 0", "line 4: robots[a].max_speed is '0'"),
        ("robot: {radius: nan}", "Give a finite number"),
        ("robot: {radius: 1e999}", "Give a finite number"),
        ("robot: {radius: 50 cm}", "no unit"),
        ("robot: {radius: true}", "plain number"),
        ("robot: {motion: tank}", "'grid', 'diff' or 'car'"),
        ("robot: {lidar_beams: 10}", "at least 90"),
        ("robot: {min_turn_radius: 0}", "robot r1: a car needs a min_turn_radius"),
        ("robot:\n  lidar_range: 3", "line 3: robot r1: with a lidar_range of 3 m it cannot see"),
        ("robots: 4", "Give a list"),
        ("robots: [r1]", "robots[0] is 'r1'. Give `key: value` pairs"),
        ("robots: [{name: a, start: [1, 2, 3, 4]}]", "robots[a].start: must be [x, y, yaw]"),
        ("robots: [{name: é}, {name: e\N{COMBINING ACUTE ACCENT}}]", "two robots are named é"),
        pytest.param(f"robots: [{'{}, ' * 257}]", "at most 256 entries", id="257 robots"),
        ("planner: best", "Choose from: multicap"),
        ("subarea_cells: 65", "at most 64"),
        ("seed: 1.5", "whole number"),
        ("limits: {mission: 0}", "above 0"),
        ("limits:\n  release: 3", "line 3: limits.release (3 s) must be longer than limits.silent (3 s)"),
        ("limits:\n  silent: 12", "line 3: limits.release (10 s) must be longer"),
        ("return_home: maybe", "Give true or false"),
        ("recheck: seeled", "Did you mean 'sealed'?"),
        ("robot: {battery_reserve: 15}", "Give at most 0.9"),
        ("noise: {pose: -1}", "noise.pose is '-1'. Give at least 0."),
        ("area: {prior_map: gone.map}", "area.prior_map: there is no file 'gone.map'"),
        ("area: {boundary: {type: Polygon}}", "GeoJSON is read from a file"),
        ("area: {boundary: {corner: []}}", "Did you mean 'corners'?"),
        ("area: {cover: [[0, 0], [3, 0], [3, 3]]}", "Did you mean 'zone'?"),
        ("area: {datum: {lat: 1, longitude: 2}}", "Did you mean 'latitude'?"),
        ("area: {datum: {longitude: 2}}", "area.datum has no `latitude`"),
        ("lane_overlap: 0.1", "Move it under `sweep`"),
        ("sweep: {scrap_worth: 2}", "Give at most 1"),
    ],
)
def test_a_bad_key_is_refused_with_its_mend(files, text, message):
    assert message in files.refusal(text)


@pytest.mark.parametrize("options", [{"robots": 0}, {"robots": 257}, {"seed": -1}, {"planner": "best"}])
def test_a_bad_option_is_refused_with_its_value(options):
    with pytest.raises(InputError, match=str(*options.values())):
        load(None, **options)


KEYS = [
    *[
        (key,)
        for key in ("version", "world", "seed", "planner", "area", "limits", "robot", "robots", "faults")
    ],
    *[("area", key) for key in ("cell_size", "boundary", "keep_out", "map_resolution")],
    *[("area", key) for key in ("zone", "datum", "prior_map")],
    ("sweep", "lane_overlap"),
    *[("robot", field.name) for field in fields(Body)],
    *[("robots", key) for key in ("name", "start", "radius", "dock", "standby")],
    *[(key,) for key in ("commands", "noise", "recheck", "return_home")],
    ("robot", "dock"),
]
SCALARS = st.none() | st.booleans() | st.integers(-3, 20) | st.floats() | st.text(max_size=4)
VALUES = st.recursive(SCALARS, lambda inner: st.lists(inner, max_size=4), max_leaves=8)


@settings(derandomize=True, max_examples=200, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(KEYS), VALUES)
def test_any_value_of_any_key_loads_or_is_refused_in_one_line(files, key, value):
    if len(key) == 2:
        value = [{key[1]: value}] if key[0] == "robots" else {key[1]: value}
    path = files.folder / "job.yaml"
    path.write_text(yaml.safe_dump({"world": "room.map", key[0]: value}))
    try:
        assert describe(load(path))["robots"]
    except InputError as error:
        assert "job.yaml" in str(error) and "\n" not in str(error)
