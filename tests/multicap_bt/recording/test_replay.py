from contextlib import closing

import pytest
from py_trees.behaviour import Behaviour
from py_trees.common import Status

import multicap_bt
from multicap_bt._recording._plan import rehearsal_plan
from multicap_bt._recording._recorder import Recorder
from multicap_bt._recording._recording import Recording
from multicap_bt._recording._rehearsed import RecordingHost
from multicap_bt.hardware import Twist
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.trees._control import _safety
from multicap_bt.trees._robot import _runner
from tests.recorded import cut_off, write_mission
from tests.worlds import random_floor

NOISY = """\
noise: {range: 0.02, pose: 0.01, yaw: 0.005}
limits: {mission: 14}
faults:
  - {at: 2, for: 6, kind: radio_noise, drop: 0.3, duplicate: 0.2, delay: 0.3}
  - {at: 3, for: 1, kind: lidar_loss, robot: r1, mode: invalid}
  - {at: 9, for: 1, kind: behaviour_error, robot: r1}
"""


class Dawdle(Behaviour):
    def __init__(self, ticks):
        super().__init__("Dawdle")
        self.count, self.ticks = 0, ticks

    def update(self):
        self.count += 1
        return Status.RUNNING if self.count in self.ticks else Status.FAILURE


@pytest.mark.parametrize(("robot", "ticks_down"), [("r1", 0), ("r2", 30)])
def test_a_fresh_tree_repeats_every_decision(faulty_run, robot, ticks_down):
    with Recording([faulty_run]) as recording:
        end = round(recording.end, 1)

    replay = multicap_bt.replay(faulty_run, robot)

    assert replay == multicap_bt.Replay(robot, round(10 * end) + 1 - ticks_down, end, None)


def test_a_car_with_noisy_sensors_a_poor_radio_and_a_branch_that_raises_replays(tmp_path):
    mission = write_mission(tmp_path, NOISY)
    mission.write_text(mission.read_text().replace("motion: grid", "motion: car"))
    run = multicap_bt.rehearse(mission, out=tmp_path / "run")

    replay = multicap_bt.replay(run.folder, "r1")

    assert (replay.difference, replay.ticks >= 140) == (None, True)


def test_a_robot_that_worked_alone_and_restarted_from_its_store_replays(tmp_path):
    faults = "[{at: 3, for: 12, kind: radio_loss}, {at: 7, for: 1, kind: robot_restart, robot: r1}]"
    mission = write_mission(tmp_path, f"limits: {{alone: 60, mission: 22}}\nfaults: {faults}\n")
    run = multicap_bt.rehearse(mission, out=tmp_path / "run")

    assert "robot_away" in {incident["code"] for incident in run.summary["incidents"]}
    assert [multicap_bt.replay(run.folder, name).difference for name in ("r1", "r2")] == [None, None]


def test_a_cut_off_recording_replays_as_far_as_it_goes(faulty_run, tmp_path):
    replay = multicap_bt.replay(cut_off(faulty_run / "run.mcap", tmp_path / "cut.mcap", 0.3), "r1")

    assert (replay.difference, replay.ticks > 50) == (None, True)


def test_a_tree_that_no_longer_minds_its_lidar_is_caught_at_the_tick_of_the_fault(faulty_run, monkeypatch):
    careless = _safety.condition("Device unhealthy?")(lambda robot: (not robot.senses.locator, ""))
    monkeypatch.setattr(_safety, "is_unhealthy", careless)

    replay = multicap_bt.replay(faulty_run, "r1")

    assert replay.until_s == pytest.approx(5.3, abs=0.15)
    assert replay.difference.startswith("'Device unhealthy?' succeeded then, and failed now.")


def test_a_different_drive_command_is_caught_although_the_tree_looks_the_same(faulty_run, monkeypatch):
    monkeypatch.setattr(_runner, "Twist", lambda *speeds: Twist(*(0.99 * speed for speed in speeds)))

    assert multicap_bt.replay(faulty_run, "r1").difference.startswith("drive.command")


def test_a_users_branch_is_tested_if_it_is_given_and_repeats_itself_if_not(tmp_path):
    mission = write_mission(tmp_path, "limits: {mission: 5}")
    run = multicap_bt.rehearse(mission, out=tmp_path / "run", behaviours=[lambda _: Dawdle(range(20, 25))])

    def replayed(*behaviours):
        return multicap_bt.replay(run.folder, "r1", behaviours=behaviours or None).difference

    assert replayed() is None
    assert replayed(lambda _: Dawdle(range(20, 25))) is None
    assert replayed(lambda _: Dawdle(range(20, 24))).startswith("'Dawdle' was running then, and failed now.")


def test_a_light_recording_says_how_to_get_one_that_replays(tmp_path):
    mission = write_mission(tmp_path, "limits: {mission: 2}")
    run = multicap_bt.rehearse(mission, out=tmp_path / "run", record="light")

    with pytest.raises(multicap_bt.InputError, match="--record full"):
        multicap_bt.replay(run.folder, "r1")


def test_a_cleaner_on_a_floor_plan_replays_and_its_swept_floor_is_recorded(tmp_path):
    scenario, path = random_floor(3, 1), tmp_path / "run.mcap"
    with (
        Recorder(path, path.open("wb"), scenario.briefing, "floor", rehearsal_plan("auto", 1)) as recorder,
        closing(Rehearsal(scenario, host=RecordingHost(recorder))) as rehearsal,
    ):
        for _ in range(200):
            rehearsal.step()

    assert multicap_bt.replay(path, "r1") == multicap_bt.Replay("r1", 200, 19.9, None)
    with Recording([path]) as recording:
        life = recording.mapper_at(20, "r1")
        swept = life.atlas.layer("swept", life.changes_at(20))
    assert (swept == 1).sum() > 500
    assert (swept == rehearsal.fleet.coverage.marks).all()
