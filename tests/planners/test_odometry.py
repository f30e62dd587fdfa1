from dataclasses import replace

import pytest

from multicap_bt.planners._chassis import Chassis
from multicap_bt.planners._odometry import Odometry
from tests.worlds import CLEANER

CAR = replace(CLEANER, motion="car", min_turn_radius=0.6)


@pytest.mark.parametrize("is_jammed", [False, True])
def test_a_car_that_shunts_on_the_spot_is_stuck_only_if_it_does_not_turn(is_jammed):
    truth, odometry, verdicts = Chassis(CAR, (0.0, 0.0, 0.0)), Odometry(CAR, (0.0, 0.0, 0.0)), []
    for tick in range(80):
        truth.command = 0.1 if (tick + 2) % 8 < 4 else -0.1, 0.0, 0.16
        truth.jam() if is_jammed else truth.step(0.1)
        odometry.drive(truth.command, 0.1)
        odometry.measure(truth.pose, 0.01)
        verdicts.append(odometry.is_stuck)
    assert any(verdicts) == is_jammed
