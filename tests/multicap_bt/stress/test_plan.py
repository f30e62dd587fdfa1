from dataclasses import replace
from itertools import combinations
from typing import get_args

import pytest

from multicap_bt._mission import load
from multicap_bt._stress import plan
from multicap_bt.sim._script import PLACED, Kind, Noise
from multicap_bt.trees._briefing import Verb
from tests.worlds import CAR, cell_scenario, drawn, random_cells, random_floor

ROOMS = """
    1...#....
    ....#....
    .........
    ....#....
    2...#...3
"""


def essentials(scenario):
    briefing = scenario.briefing
    settings = briefing.team, briefing.limits, briefing.recheck, briefing.return_home, briefing.mission_id
    return scenario.seed, scenario.faults, scenario.commands, scenario.noise, settings


@pytest.fixture(scope="module")
def plans():
    worlds = [drawn(ROOMS, "car"), drawn(ROOMS), random_floor(1, 2), drawn("1")]
    worlds += [cell_scenario(*random_cells(seed, 1 + seed, True)) for seed in range(4)]
    worlds.append(drawn(ROOMS, body=replace(CAR, bumper=True, cliff=True)))
    return [plan(world, 100 * index + seed) for index, world in enumerate(worlds) for seed in range(25)]


def test_a_seed_always_gives_the_same_plan_and_another_seed_another():
    scenario = drawn(ROOMS)

    assert essentials(plan(scenario, 7)) == essentials(plan(scenario, 7))
    assert plan(scenario, 7).faults != plan(scenario, 8).faults


def test_plans_use_every_fault_and_every_command_but_abort(plans):
    assert {fault.kind for p in plans for fault in p.faults} == set(get_args(Kind))
    assert {command.verb for p in plans for command in p.commands} == set(get_args(Verb)) - {"abort"}
    assert any(member.dock and member.body.battery_range for p in plans for member in p.briefing.team)
    assert {p.briefing.team[0].body.motion for p in plans if p.noise != Noise()} == {"car", "diff"}


def test_nothing_is_put_in_the_way_that_the_robots_cannot_sense(plans):
    kinds = {fault.kind for p in plans if not p.briefing.team[0].body.bumper for fault in p.faults}
    assert set(get_args(Kind)) - kinds == {"low_obstacle", "drop"}


def test_every_plan_has_faults_that_overlap(plans):
    for planned in plans:
        assert len(planned.faults) >= 3
        assert any(first.is_active(second.at) for first, second in combinations(planned.faults, 2))


def test_every_plan_leaves_a_robot_that_works_in_the_end(plans):
    harmless = ("radio_noise", *PLACED)
    for planned in plans:
        lasting = [f for f in planned.faults if f.duration is None and f.kind not in harmless]
        assert all(fault.robot or fault.kind == "planner_error" for fault in lasting)
        last_word = {command.robot: command.verb for command in planned.commands if not command.zone}
        assert last_word.get(None) in (None, "resume", "release")
        out = {fault.robot for fault in lasting}
        out |= {name for name, verb in last_word.items() if verb in ("retire", "stop")}
        assert any(
            member.name not in out and not member.standby and (member.dock or not member.body.battery_range)
            for member in planned.briefing.team
        )


def test_robots_look_again_at_every_wall_when_there_is_a_door(plans):
    for planned in plans:
        has_door = any(fault.kind == "door" for fault in planned.faults)
        assert planned.briefing.recheck == (
            "all" if has_door else "appeared" if planned.briefing.is_floor else "sealed"
        )


def test_every_plan_is_a_valid_mission_file_that_loads_as_the_same_plan(tmp_path):
    rows = "\n".join(row.translate(str.maketrans("123#", "...@")) for row in ROOMS.split())
    (tmp_path / "rooms.map").write_text(f"type octile\nheight 5\nwidth 9\nmap\n{rows}\n")
    mission = load(tmp_path / "rooms.map", robots=3)
    for seed in range(30):
        planned = plan(mission.scenario, seed)
        (tmp_path / "plan.yaml").write_text(replace(mission, scenario=planned).to_yaml(tmp_path))

        assert essentials(load(tmp_path / "plan.yaml").scenario) == essentials(planned)
