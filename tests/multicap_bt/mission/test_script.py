from pathlib import Path
from typing import get_args

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from multicap_bt._errors import InputError
from multicap_bt._mission import describe, describe_text, load
from multicap_bt._mission._script_keys import KINDS, VERBS, FaultEntry
from multicap_bt._mission._values import keys_of
from multicap_bt.sim._script import PLACED, Fault, Kind, Noise, ScriptedCommand
from multicap_bt.trees._briefing import Verb

TEAM = "robots: [{name: ada, start: [1.5, 1.5]}, {name: bob, start: [16.5, 1.5]}]\n"
EVERYTHING = """
return_home: yes
recheck: all
noise: {range: 0.03, pose: 5e-2}
robot: {battery_range: 400, dock: start}
robots:
  - {name: ada, start: [1.5, 1.5], charge_time: 9, bumper: yes, cliff: yes}
  - {name: bob, start: [16.5, 1.5], dock: [16.5, 7.5]}
  - {name: '007', standby: true, dock: none}
faults:
  - {at: 9, kind: robot_dead, robot: '007'}
  - {kind: radio_loss, for: 4}
  - {kind: radio_noise, robot: bob, drop: 0.3, delay: 1e-5}
  - {at: 1, kind: coordinator_restart}
  - {at: 2, kind: robot_restart, robot: ada}
  - {at: 3, kind: lidar_loss, robot: ada, mode: frozen}
  - {at: 3, kind: imu_loss, robot: ada}
  - {at: 3, kind: pose_jump, robot: ada, offset: [0, 3]}
  - {at: 3, kind: drive_stuck, robot: ada}
  - {at: 3, kind: battery_low, robot: ada, level: 0}
  - {at: 3, kind: emergency_stop}
  - {kind: obstacle, position: [1.5, 7.5], path: [[10, 7.5]], speed: 0.5}
  - {kind: obstacle, position: [4.5, 4.5]}
  - {kind: door, position: [7.5, 1.5]}
  - {at: 3, kind: behaviour_error, robot: ada}
  - {at: 3, kind: planner_error}
  - {at: 3, kind: disk_full}
  - {kind: low_obstacle, position: [10.5, 4.5]}
  - {kind: drop, position: [13.5, 7.5]}
commands:
  - {at: 8, command: keep_out, zone: [[0, 6], [3, 6], [3, 9]]}
  - {at: 5, command: add, robot: '007'}
  - {at: 5, command: stop}
"""


@pytest.fixture(autouse=True)
def room(files):
    files.grid("...... ..@... ......")


def test_every_kind_and_command_has_its_keys_and_its_row_in_the_docs():
    page = (Path(__file__).parents[3] / "docs/mission-file.md").read_text(encoding="utf-8")
    assert (tuple(KINDS), tuple(VERBS)) == (get_args(Kind), get_args(Verb))
    assert [word for word in (*KINDS, *VERBS) if f"`{word}`" not in page] == []


@pytest.mark.parametrize(("heading", "faults"), [("Site", 0), ("Faults", 3), ("Low obstacles and drops", 2)])
def test_the_documented_examples_load(tmp_path, heading, faults):
    page = (Path(__file__).parents[3] / "docs/mission-file.md").read_text(encoding="utf-8")
    example = page.partition(f"# {heading}\n")[2].partition("```yaml\n")[2].partition("```")[0]
    (tmp_path / "job.yaml").write_text(example)
    assert len(load(tmp_path / "job.yaml").scenario.faults) == faults


def test_the_script_reaches_the_scenario_with_its_defaults(files):
    scenario = files.load(EVERYTHING).scenario
    assert {
        Fault("radio_loss", 0, 4),
        Fault("coordinator_restart", 1, 5),
        Fault("robot_restart", 2, 5, "ada"),
        Fault("pose_jump", 3, robot="ada", offset=(0, 3, 0)),
        Fault("obstacle", 0, position=(1.5, 7.5), radius=0.5, path=((10, 7.5),), speed=0.5),
        Fault("door", 0, position=(7.5, 1.5), size=(3, 3)),
    } <= set(scenario.faults)
    assert scenario.commands[:2] == (ScriptedCommand(5, "add", "007"), ScriptedCommand(5, "stop"))
    assert scenario.noise == Noise(0.03, 0.05)
    assert (scenario.briefing.return_home, scenario.briefing.recheck) == (True, "all")
    assert [(m.dock, m.standby, m.body.charge_time) for m in scenario.briefing.team] == [
        ((1.5, 1.5), False, 9),
        ((16.5, 7.5), False, 60),
        (None, True, 60),
    ]


def test_a_written_script_loads_as_the_same(files):
    mission = files.load(EVERYTHING)
    (files.folder / "again.yaml").write_text(mission.to_yaml(files.folder))

    one, other = mission.scenario, load(files.folder / "again.yaml").scenario

    assert (one.faults, one.commands, one.noise) == (other.faults, other.commands, other.noise)
    assert vars(one.briefing) | {"forbidden": 0} == vars(other.briefing) | {"forbidden": 0}


def test_check_shows_the_script(files):
    text = describe_text(files.load(EVERYTHING))
    for words in (
        "from 0 s for 4 s: radio_loss of all robots",
        "from 3 s to the end: lidar_loss of ada, frozen",
        "at 5 s: add 007",
        "range 0.03 m, pose 0.05 m",
        "battery for 400 m; dock at (16.5, 7.5)",
        "on standby",
        "robots return home",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("at: 3", "faults[0] has no `kind`"),
        ("kind: lidar_lost", "Did you mean 'lidar_loss'?"),
        ("kind: zzz", "Choose from: robot_dead"),
        ("kind: imu_loss", "faults[0] (imu_loss) needs a `robot`"),
        ("kind: imu_loss, robot: Ada", "there is no robot 'Ada'. Did you mean 'ada'?"),
        ("kind: imu_loss, robot: zzz", "The team is: ada, bob."),
        ("kind: robot_dead, robot: ada, for: 3", "takes no `for`"),
        ("kind: radio_loss, drop: 0.2", "takes no `drop`. Remove it; the keys are: at, for, robot."),
        ("kind: disk_full, robot: ada", "takes no `robot`"),
        ("kind: radio_loss, duration: 3", "Did you mean 'for'?"),
        ("kind: radio_loss, for: 0", "faults[0].for is '0'. Give at least 0.1."),
        ("kind: radio_loss, at: -1", "Give at least 0."),
        ("kind: radio_noise", "does nothing"),
        ("kind: radio_noise, drop: 30", "Give at most 1."),
        ("kind: radio_noise, delay: 6", "Give at most 5."),
        ("kind: lidar_loss, robot: ada, mode: froze", "Did you mean 'frozen'?"),
        ("kind: obstacle", "needs a `position`"),
        ("kind: obstacle, position: 3", "position: must be [x, y]"),
        ("kind: obstacle, position: [18, 1]", "(18, 1) is off the map"),
        ("kind: obstacle, position: [4, 4], speed: 2", "nowhere to go"),
        ("kind: obstacle, position: [4, 4], path: [[4, 99]]", "(4, 99) is off the map"),
        ("kind: obstacle, position: [4, 4], path: [[4, 5], [11, 5]]", "a wall from (4, 5) to (11, 5)"),
        ("kind: obstacle, position: [5, 4.01], path: [[7, 2.01]]", "crosses a wall"),
        ("kind: obstacle, position: [2.4, 1.5]", "overlaps the start of ada"),
        ("kind: door, position: [16, 2]", "overlaps the start of bob"),
        ("kind: door, position: [3, 6]", "shuts nothing"),
        ("kind: door, position: [7.5, 4.5]", "shuts nothing"),
    ],
)
def test_a_bad_fault_is_refused_on_its_line_with_its_mend(files, entry, message):
    refusal = files.refusal(f"{TEAM}faults:\n- {{{entry}}}")
    assert message in refusal and "line 4" in refusal


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("commands: [{command: pouse}]", "Did you mean 'pause'?"),
        ("commands: [{command: pause, robot: r1}]", "(pause) takes no `robot`"),
        ("commands: [{command: retire}]", "needs a `robot`"),
        ("commands: [{command: add, robot: r1}]", "r1 is already at work"),
        ("commands: [{command: keep_out}]", "needs a `zone`"),
        ("commands: [{command: keep_out, zone: [[0, 0], [3, 3], [3, 0], [0, 3]]}]", "not a valid polygon"),
        ("commands: [{command: keep_out, zone: [[50, 0], [53, 3], [53, 0]]}]", "off the map"),
        pytest.param(f"faults: [{'{kind: disk_full}, ' * 1001}]", "at most 1,000 entries", id="1001 faults"),
        ("robots: [{standby: true}]", "every robot of the team is on standby"),
        ("robot: {standby: true}", "Move it under `robots`"),
        ("robot: {dock: [1.5, 1.5]}", "robots cannot share a dock"),
        ("robots: [{dock: home}]", "must be [x, y], `start` or `none`"),
        ("robots: [{dock: [1, x]}]", "robots[0].dock[1] is 'x'"),
        ("robots: [{dock: [7.5, 4.5]}]", "its dock (7.5, 4.5) is in a wall"),
        ("robots: [{motion: grid, dock: [4, 1.5]}]", "is not a cell's centre"),
        ("robots: [{dock: [3.1, 1.5]}, {dock: [5.9, 1.5]}]", "in the same cell as that of r1"),
        ("robots: [{dock: [2.9, 1.5]}, {dock: [3.1, 1.5]}]", "0.200 m from that of r1"),
    ],
)
def test_a_bad_command_or_dock_is_refused_with_its_mend(files, text, message):
    assert message in files.refusal(text)


def test_an_obstacle_may_later_appear_on_a_start_and_a_retired_robot_may_be_added(files):
    scenario = files.load(
        f"{TEAM}faults: [{{at: 9, kind: obstacle, position: [1.5, 1.5]}}]\n"
        "commands: [{at: 9, command: add, robot: ada}, {at: 2, command: retire, robot: ada}]"
    ).scenario
    assert (len(scenario.faults), [command.verb for command in scenario.commands]) == (1, ["retire", "add"])


def test_a_smaller_team_drops_the_script_of_those_left_out(files):
    mission = files.load(EVERYTHING, robots=1)
    assert {entry.robot for entry in (*mission.scenario.faults, *mission.scenario.commands)} == {None, "ada"}
    assert "Dropped 2 of the faults, for robots that take no part: 007, bob." in mission.notes


def test_a_dock_behind_a_wall_is_a_problem(files):
    files.grid("...@..")
    (problem,) = describe(files.load("robots: [{start: [1.5, 1.5], dock: [13.5, 1.5]}]"))["problems"]
    assert "no way from its start to its dock" in problem


def test_the_mission_id_follows_starts_and_sizes_but_not_the_script(files):
    def mission_id(text):
        return files.load(text).scenario.briefing.mission_id

    script = "seed: 3\nlimits: {wait: 9}\nnoise: {pose: 1}\n"
    script += "faults: [{kind: disk_full}]\ncommands: [{command: stop}]"
    others = (
        TEAM.replace("16.5", "13.5"),
        TEAM + "robot: {tool_width: 2}",
        TEAM.replace("bob", "bob, radius: 0.6"),
    )
    assert mission_id(TEAM + script) == mission_id(TEAM)
    assert mission_id(TEAM) not in map(mission_id, others)


NUMBERS = st.integers(-3, 20) | st.floats()
VALUES = st.recursive(NUMBERS | st.none() | st.text(max_size=3), lambda inner: st.lists(inner, max_size=3))


@settings(max_examples=150, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(PLACED), st.sampled_from(keys_of(FaultEntry)), VALUES)
def test_any_value_in_a_fault_loads_or_is_refused_in_one_line(files, kind, key, value):
    try:
        assert files.load(
            yaml.safe_dump({"faults": [{"kind": kind, "position": [4.5, 4.5], key: value}]})
        ).scenario.faults
    except InputError as error:
        assert "job.yaml" in str(error) and "\n" not in str(error)
