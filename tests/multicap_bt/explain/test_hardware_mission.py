"""The acceptance mission in which each device fails in turn."""

import os
from pathlib import Path

import pytest
import yaml

import multicap_bt
from multicap_bt._explain._why import explain
from multicap_bt._recording._recording import Recording
from tests.recorded import cut_off

SHARED = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).parents[4] / "shared")).absolute()
MISSION = SHARED / "missions/faults/hardware.yaml"
CAUSES = {
    "lidar_loss": "The LiDAR of {} failed",
    "imu_loss": "The IMU of {} failed",
    "drive_stuck": "{} is stuck",
    "emergency_stop": "{} is in emergency stop",
    "battery_low": "The battery of {} is low",
}
NOTICED_WITHIN = 2  # s


@pytest.mark.skipif(not MISSION.exists(), reason="set MULTICAP_SHARED to the public missions")
def test_explain_names_the_cause_in_every_second_of_every_fault_whole_or_cut_off(tmp_path):
    keys = yaml.safe_load(MISSION.read_text())
    keys |= {"world": str(MISSION.parent / keys["world"]), "limits": {"mission": 200}}
    (tmp_path / "mission.yaml").write_text(yaml.safe_dump(keys))
    whole = multicap_bt.rehearse(tmp_path / "mission.yaml", out=tmp_path / "run").folder / "run.mcap"

    for path in (whole, cut_off(whole, tmp_path / "cut.mcap", 0.93)):
        with Recording([path]) as recording:
            assert recording.end > 175
            for fault in keys["faults"]:
                during = range(fault["at"] + NOTICED_WITHIN, fault["at"] + fault.get("for", 15))
                for robot in [fault["robot"]] if "robot" in fault else recording.robots:
                    causes = {explain(recording, robot, time).causes[0].partition(":")[0] for time in during}
                    assert causes == {CAUSES[fault["kind"]].format(robot)}
