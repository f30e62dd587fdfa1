"""multicap rehearse --ros: the world, the coordinator and each robot in a process of its own."""

import pytest

import multicap_bt
from multicap_bt._recording._recording import Recording
from tests.ros.processes import FLOOR, ISOLATED, THREE_CARS


@pytest.fixture(scope="module")
def site(module_site):
    module_site.write(FLOOR, THREE_CARS)
    run = module_site.run("rehearse", "mission.yaml", "--ros", "--out", "run", prefix=[ISOLATED])
    assert run.returncode == 0
    return module_site


def test_three_robots_cover_a_world_nearly_as_fast_as_in_a_plain_rehearsal(site):
    summary, plain = site.summary(), multicap_bt.rehearse(site.mission)
    assert (summary["outcome"], summary["covered_fraction"]) == ("complete", 1)
    assert (summary["collisions"], summary["false_claims"]) == (0, 0)
    assert all(robot["path_length_m"] > 9 for robot in summary["robots"])
    assert summary["coverage_time_s"] <= 1.4 * plain.coverage_time_s


@pytest.mark.shared
def test_the_audit_passes(site):
    assert site.audit()["faults"] == []


def test_no_process_is_left_behind(site):
    assert site.survivors() == []


def test_each_node_says_once_that_py_trees_ros_is_missing(site):
    logs = [log.read_text() for log in (site.folder / "run/nodes").glob("*.log")]
    assert [log.count("py_trees_ros is not available") for log in logs] == [1] * 4


def test_every_node_has_recorded_itself_and_a_robot_replays_the_same(site):
    with Recording([site.folder / "run"]) as recording:
        names = sorted(file.path.name for file in recording.files)
        assert names == ["coordinator.mcap", "r1.mcap", "r2.mcap", "r3.mcap"]
        assert recording.is_finished
        assert recording.fleet_at(recording.end).phase == "complete"
    replay = multicap_bt.replay(site.folder / "run", "r2")
    assert replay.difference is None
    assert replay.ticks > 10 * site.summary()["coverage_time_s"]


def test_a_plain_rehearsal_over_it_leaves_nothing_of_its_nodes(site):
    multicap_bt.rehearse(site.mission, out=site.folder / "run", overwrite=True)
    assert not list((site.folder / "run").glob("nodes*"))
