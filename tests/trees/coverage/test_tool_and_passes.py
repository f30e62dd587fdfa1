"""The tool runs where it was asked to, each zone is seen through, and passes cross."""

import numpy as np
import pytest
import shapely
from shapely import box

from multicap_bt._mission import describe, load
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._script import Fault
from tests.areas import TOOL, at_work, corners, run_job, share_swept, write_job
from tests.scripted import HALL, scripted
from tests.worlds import assert_covered

GROUND = box(0, 0, 6, 4)
BEDS = box(2, 2, 3, 3), box(4.5, 0.5, 5.5, 1.5)


@pytest.mark.parametrize("spin_up", [0, 3])
def test_the_tool_is_off_between_zones_and_up_to_speed_over_all_of_them(tmp_path, spin_up):
    keys = {"robot": {"tool_spin_up": spin_up}, "return_home": True}
    scenario, record = run_job(tmp_path, GROUND, keys=keys, zone=list(map(corners, BEDS)))
    assert record.outcome == "complete" and measure(scenario, record).false_claims == 0
    assert shapely.distance(shapely.union_all(BEDS), at_work(record)).max() <= TOOL / 2
    assert min(share_swept(at_work(record), bed) for bed in BEDS) > 0.95
    for started in np.flatnonzero(np.diff(record.tools[:, 0].astype(int)) > 0) if spin_up else ():
        assert np.ptp(record.poses[started - 20 : started, 0, :2], axis=0).max() < 0.001


def test_after_a_stop_the_robot_waits_for_its_tool_again(tmp_path):
    script = [{"at": 10, "command": "stop"}, {"at": 14, "command": "release"}]
    keys = {"robot": {"tool_spin_up": 3}, "commands": script}
    _, record = run_job(tmp_path, box(0, 0, 3, 2), keys=keys)
    assert record.tools[99] and not record.tools[105:170].any() and record.tools[180]
    assert np.ptp(record.poses[115:170, 0], axis=0).max() < 0.001


@pytest.mark.parametrize(
    "spill", [box(5.1, 3.1, 5.12, 3.12), box(2, 0.02, 2.3, 0.1)], ids=["speck", "at the edge"]
)
def test_a_zone_is_swept_however_small(tmp_path, spill):
    scenario, record = run_job(tmp_path, GROUND, zone={"corners": corners(spill), "name": "spill"})
    assert record.outcome == "complete" and shapely.distance(spill, at_work(record)).min() < TOOL / 2
    assert measure(scenario, record).zones[0].swept_m2 > 0


def test_a_zone_out_of_reach_is_named_after_the_others_are_done(tmp_path):
    area = {
        "zone": [
            {"corners": corners(bed), "name": name} for bed, name in zip(BEDS, ("hall", "vault"), strict=True)
        ],
        "keep_out": {"line": [[4, -1], [4, 5]]},
    }
    scenario, record = run_job(tmp_path, GROUND, **area)
    assert record.outcome == "incomplete" and record.reason.startswith(
        "The zone 'vault' could not be reached."
    )
    figures = {
        zone.name: (zone.floor_m2, zone.coverable_m2, zone.swept_m2)
        for zone in measure(scenario, record).zones
    }
    assert figures == {"hall": pytest.approx((1, 1, 1), abs=0.03), "vault": (1, 0, 0)}
    (problem,) = describe(load(write_job(tmp_path, GROUND, **area)))["problems"]
    assert "'vault'" in problem and "hall" not in problem


@pytest.mark.parametrize(("margin", "passes"), [(0.05, True), (0.15, False)])
def test_check_judges_a_door_by_the_robots_own_margin(tmp_path, margin, passes):
    ground = box(0, 0, 4, 3) - box(2, 0, 2.1, 1.2) - box(2, 1.8, 2.1, 3)
    facts = describe(load(write_job(tmp_path, ground, keys={"robot": {"safety_margin": margin}})))
    assert (facts["coverable_area_m2"] > 10) == passes


@pytest.mark.parametrize("faults", [[], [{"at": 85, "for": 2, "kind": "coordinator_restart"}]])
def test_the_second_pass_covers_it_all_again_across_the_first(tmp_path, faults):
    lawn, keys = box(1, 0.5, 4, 3.5), {"sweep": {"lane_direction": 0}, "faults": faults}
    scenario, record = run_job(tmp_path, GROUND, keys=keys, zone=corners(lawn), passes=2)
    (turned,) = record.passes_began
    assert record.outcome == "complete" and turned < 85 < record.times[-1]
    for axis, during in enumerate([(0, turned), (turned, np.inf)]):
        places = at_work(record, *during)
        driven = np.abs(np.diff(shapely.get_coordinates(places), axis=0)).sum(axis=0)
        assert share_swept(places, lawn) > 0.96 and driven[axis] > 2 * driven[1 - axis]
    assert [each.covered_fraction > 0.96 for each in measure(scenario, record).passes] == [True, True]


@pytest.mark.parametrize("fault", [Fault("radio_loss", 15, 12, "r1"), Fault("robot_restart", 25, 2, "r2")])
def test_cells_are_covered_in_every_pass_despite_a_fault(fault):
    scenario = scripted(HALL, fault, briefing={"passes": 3})
    record = rehearse(scenario)
    assert_covered(scenario, record)
    metrics = measure(scenario, record)
    assert [each.covered_fraction for each in metrics.passes] == [1, 1, 1]
    assert record.passes_began[1] < metrics.coverage_time_s and metrics.bound_s == 3 * (24 - 2) * 3 / 4
