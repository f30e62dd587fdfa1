from dataclasses import replace

import pytest
from pytest import approx

from multicap_bt._report import _canvas
from multicap_bt._report._landmarks import _THING
from multicap_bt._report._picture import draw_coverage
from multicap_bt._report._results import summarise
from multicap_bt._report._trouble_text import trouble_lines
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._script import Fault, ScriptedCommand
from multicap_bt.trees._incidents import RESPONSES, Incident
from tests.multicap_bt.report.test_outputs import AWKWARD, Page, findings_of, places_of, write
from tests.sim.drawn_runs import drawn_run
from tests.worlds import drawn


def scripted(run, *faults, commands=()):
    return findings_of((replace(run[0], faults=faults, commands=commands), run[1]))


def test_a_real_run_tells_when_each_fault_was_noticed_and_what_it_cost():
    faults = Fault("lidar_loss", 2.0, 4.0, "r1"), Fault("robot_dead", 1.0, robot="r2")
    scenario = replace(drawn("1.......2", wait=5.0), faults=faults)

    summary = summarise(findings_of((scenario, rehearse(scenario))))

    lidar, dead = summary["faults"]
    assert 2 < lidar["noticed_s"] <= 2.5 and lidar["cleared_s"] == approx(6, abs=0.5)
    assert lidar["out_of_work_s"] == approx(4, abs=0.7)
    assert lidar["response"] == RESPONSES["lidar_failed"].action
    assert (dead["noticed_s"], dead["cleared_s"]) == (approx(4, abs=0.5), None)
    assert dead["out_of_work_s"] == approx(summary["coverage_time_s"] - 1, abs=0.3)
    assert summary["incidents"][dead["incidents"][0]]["faults"] == [1]
    assert summary["out_of_work"] == ["r2"]


def test_a_fault_that_nobody_noticed_is_said_to_be_so_everywhere(tmp_path):
    elsewhere = Incident("imu_failed", "r2", 1.0), Incident("imu_failed", AWKWARD, 6.0, cleared=7.0)
    routes = [(0.5, 0.5), (7.5, 0.5)], [(8.5, 0.5)]
    run = drawn_run("." * 9, *routes, names=[AWKWARD, "r2"], incidents=elsewhere, dropped={"stale": 3})
    findings = scripted(run, Fault("imu_loss", 1.0, 1.0, AWKWARD), Fault("disk_full", 99.0))

    write(tmp_path, findings)

    summary, page = summarise(findings), Page(tmp_path / "report.html")
    assert [(fault["began_s"], fault["noticed_s"]) for fault in summary["faults"]] == [
        (1, None),
        (None, None),
    ]
    assert page.text.count("Never noticed") == 1 and "never told of 1 fault" in page.text
    assert "3 stale" in page.text and "b" not in page.tags
    terminal = "\n".join(trouble_lines(summary))
    assert terminal.count("NEVER NOTICED") == 1 and "3 stale" in terminal
    assert "The IMU of r2 failed\n    noticed at 1.0 s; never cleared" in terminal


def test_each_restart_is_matched_with_its_own_incident():
    incidents = tuple(Incident("coordinator_restarted", None, time, cleared=time) for time in (2.0, 4.0))
    run = drawn_run("......", [(0.5, 0.5), (5.5, 0.5)], incidents=incidents)

    summary = summarise(scripted(run, *(Fault("coordinator_restart", at, 1.0) for at in (1.0, 3.0))))

    assert [(fault["incidents"], fault["out_of_work_s"]) for fault in summary["faults"]] == [
        ([0], 0),
        ([1], 0),
    ]


@pytest.mark.parametrize(("dead", "seconds"), [((), 3 + 4), (("r2",), 3)])
def test_a_pause_costs_the_time_until_each_working_robot_moves_again(dead, seconds):
    commands = Incident("command", None, 1.0, "pause", 1.0), Incident("command", None, 3.0, "resume", 3.0)
    routes = [(0.5, 0.5), (5.5, 0.5)], [(3.5, 0.5)]
    scenario, record = drawn_run("....", *routes, incidents=commands, out_of_work=dead)
    # r1 stands from 1 s to 4 s, and reaches the last new cell at 5 s. r2 never moves.
    record.poses[10:, 0, 0] = [1.5] * 31 + [1.5 + 0.076 * step for step in range(1, 11)]

    pause, resume = summarise(findings_of((scenario, record)))["incidents"]

    assert (pause["cleared_s"], pause["out_of_work_s"], resume["out_of_work_s"]) == (3, seconds, None)


def test_floor_that_was_cut_off_is_charged_to_what_cut_it_off_and_drawn():
    drawing = """
        ####.#.##
        ####.#.##
        .........
        ####.####
    """
    zone = ((4.0, 0.0), (5.0, 0.0), (5.0, 1.0), (4.0, 1.0))
    scenario, record = drawn_run(
        drawing,
        [(3.5, 1.5), (8.5, 1.5)],
        [(2.5, 1.5)],
        incidents=(Incident("command", None, 0.0, "keep_out", 0.0),),
        out_of_work=("r2",),
        immobile=("r2",),
        obstacles=((4.5, 2.5, 0.2), (6.5, 3.5, 0.2)),
    )
    forbidden = scenario.briefing.forbidden.copy()
    forbidden[:10, 40:50] = True
    findings = scripted(
        (scenario, replace(record, final_forbidden=forbidden)),
        Fault("radio_noise", 0.0, robot="r2", drop=0.1),
        Fault("robot_dead", 1.0, robot="r2"),
        Fault("obstacle", 0.0, position=(4.5, 2.5), radius=0.2),
        Fault("obstacle", 0.0, position=(6.5, 3.5), radius=0.2),
        Fault("obstacle", 0.0, 1.0, position=(6.5, 2.5), radius=0.2),
        commands=(ScriptedCommand(0.0, "keep_out", zone=zone),),
    )

    summary, png = summarise(findings), draw_coverage(findings, _canvas.paint(findings))

    assert [entry["left_m2"] for entry in summary["faults"] + summary["incidents"]] == [0, 2, 2, 1, 0, 1]
    cell = len(places_of(_canvas.MISSED, png))
    assert len(places_of(_canvas.CUT_OFF, png)) > 4 * cell and len(places_of(_THING, png)) > 0.2 * cell
