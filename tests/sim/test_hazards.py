import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import multicap_bt
from multicap_bt.planners._layout import Frame
from multicap_bt.sim._judging._leftovers import BY_DROP
from multicap_bt.sim._script import Fault
from multicap_bt.sim._site import SiteConditions
from tests.sim.rig import ROOM, Rig
from tests.worlds import CLEANER, floor_scenario

BOX = Fault("low_obstacle", 0.0, position=(3.0, 2.0), radius=0.2)  # met when the robot is at x = 2.6
STAIRS = Fault("drop", 0.0, position=(3.5, 2.0), size=(1.0, 1.0))  # its edge is at x = 3


def facing(*faults, site=None, **body):
    scenario = floor_scenario(ROOM, [(2.0, 2.0)], replace(CLEANER, **body))
    return Rig(replace(scenario, faults=faults, site=site or SiteConditions()))


def drive(rig, speed, ticks, until=lambda: False):
    rig.chassis.command = speed, 0.0, 0.0
    for _ in range(ticks):
        rig.step()
        if until():
            return


def touched(rig):
    return [contact.other for contact in rig.arena.contacts]


def test_a_robot_has_only_the_feelers_that_it_is_given():
    devices = [facing(**body).devices for body in ({}, {"bumper": True}, {"cliff": True})]
    assert [(bool(each.bumper), bool(each.cliff)) for each in devices] == [(0, 0), (1, 0), (0, 1)]


def test_the_lidar_sees_neither_a_low_obstacle_nor_a_drop():
    assert np.array_equal(
        facing(BOX, STAIRS).devices.lidar.read().ranges, facing().devices.lidar.read().ranges
    )


def test_a_gentle_press_stops_the_robot_and_is_a_bump_until_it_backs_off():
    rig = facing(BOX, bumper=True)
    for bumps in (1, 2):
        drive(rig, 0.5, 40, rig.devices.bumper.pressed)
        drive(rig, 0.0, 30)
        assert rig.chassis.pose[0] == pytest.approx(2.6, abs=0.005) and rig.devices.bumper.pressed()
        drive(rig, -0.3, 10)
        assert not rig.devices.bumper.pressed()
        assert (len(rig.arena.hazards.bumps), touched(rig)) == (bumps, [])


@pytest.mark.parametrize(
    ("body", "ticks", "bumps"),
    [({}, 20, 0), ({"bumper": True, "max_speed": 1.0}, 12, 0), ({"bumper": True}, 40, 1)],
    ids=["no bumper", "too fast", "pushing on"],
)
def test_any_other_meeting_with_a_low_obstacle_is_one_contact(body, ticks, bumps):
    rig = facing(BOX, **body)
    drive(rig, 1.0, ticks)
    assert (touched(rig), len(rig.arena.hazards.bumps)) == (["(low obstacle)"], bumps)


def test_a_press_between_two_readings_is_not_lost():
    rig = facing(BOX, bumper=True)
    drive(rig, 0.5, 16)
    drive(rig, -0.5, 10)
    assert [rig.devices.bumper.pressed() for _ in range(2)] == [True, False]


def test_a_wall_presses_the_bumper_and_is_a_contact_all_the_same():
    rig = facing(bumper=True)
    drive(rig, -0.5, 60, rig.devices.bumper.pressed)
    assert touched(rig) == [None] and rig.chassis.pose[0] == pytest.approx(0.175, abs=0.026)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sampled_from(["diff", "car", "grid"]), st.floats(-0.39, 0.39), st.floats(-1, 1), st.booleans())
def test_a_bumper_never_enters_a_low_obstacle_and_is_pressed_just_when_it_touches(motion, side, turn, lags):
    box = replace(BOX, position=(2.6, 2.0 + side))
    rig = facing(box, site=SiteConditions(motor_delay=0.1 * lags), motion=motion, bumper=True)
    for tick in range(30):
        rig.chassis.command = 0.5 if tick < 22 else -0.5, 0.0, turn * (tick > 10)
        rig.step()
        gap = math.dist(rig.chassis.pose[:2], box.position) - 0.4
        assert gap > -1e-9 and rig.devices.bumper.pressed() == (gap < 0.005)


def test_the_cliff_sensor_fires_at_the_rim_in_time_to_stop():
    rig = facing(STAIRS, cliff=True)
    drive(rig, 0.5, 40, rig.devices.cliff.detected)
    assert 2.8 <= rig.chassis.pose[0] <= 2.851
    drive(rig, -0.5, 20)
    assert [rig.devices.cliff.detected() for _ in range(2)] == [True, False]
    assert touched(rig) == []


def test_a_robot_whose_centre_crosses_the_edge_falls_for_good():
    rig = facing(STAIRS, bumper=True, cliff=True)
    drive(rig, 0.5, 40)
    drive(rig, -0.5, 20)
    assert touched(rig) == ["(drop)"] and 3.0 <= rig.chassis.pose[0] <= 3.051
    assert rig.devices.cliff.detected() and not rig.devices.bumper.pressed()


def test_a_drop_lies_along_the_axes_of_a_turned_map():
    scenario = floor_scenario(ROOM, [(-2.0, 2.0)])
    world = replace(scenario.world, frame=Frame(0.0, 0.0, math.pi / 2))
    rig = Rig(replace(scenario, world=world, faults=(replace(STAIRS, position=(-1, 2), size=(1.0, 0.2)),)))
    drive(rig, 0.5, 40)
    assert touched(rig) == ["(drop)"] and -1.1 <= rig.chassis.pose[0] <= -1.049


def test_people_keep_off_both():
    rig = facing(replace(BOX, position=(5.0, 1.0)), STAIRS, site=SiteConditions(people=4))
    places = []
    for _ in range(400):
        rig.step()
        places += [person[:2] for person in rig.arena.people]
    assert np.hypot(*(np.array(places) - (5.0, 1.0)).T).min() > 0.4
    assert np.abs(np.array(places) - STAIRS.position).max(axis=1).min() > 0.6


@pytest.mark.parametrize(
    ("kind", "words", "falls"),
    [("drop", "r1 fell down a drop", 1), ("low_obstacle", "r1 ran into a low", 0)],
)
def test_the_report_tells_what_a_robot_without_feelers_met(tmp_path, kind, words, falls):
    (tmp_path / "lane.map").write_text("type octile\nheight 1\nwidth 4\nmap\n....\n")
    mission = {
        "world": "lane.map",
        "robots": [{"start": [1.5, 1.5], "motion": "grid"}],
        "limits": {"mission": 10},
        "faults": [{"kind": kind, "position": [7.5, 1.5]}, {"kind": kind, "position": [10.5, 1.5]}],
    }
    (tmp_path / "lane.yaml").write_text(json.dumps(mission))

    run = multicap_bt.rehearse(tmp_path / "lane.yaml", out=tmp_path / "out", record="off")

    assert run.collisions and (run.summary["falls"], run.summary["bumps"]) == (falls, 0)
    assert words in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    if falls:
        assert [left["reason"] for left in run.summary["left"]] == [BY_DROP]
        assert run.summary["faults"][0]["left_m2"] > 0
