import math
from collections import deque
from types import SimpleNamespace

import numpy as np
import pytest

from multicap_bt._field._lag import Anticipation
from multicap_bt.hardware import Devices, Pose, Scan, Twist
from multicap_bt.planners._chassis import Chassis
from multicap_bt.trees._robot._senses import _placed
from tests.worlds import CLEANER

POST = np.array([3.0, 1.0])
DANCE = [Twist(0.5)] * 15 + [Twist()] * 8 + [Twist(turn=1.5)] * 10 + [Twist(turn=-0.7)] * 10


class Base:
    """It obeys after `delay` ticks, and its LiDAR sees one post."""

    def __init__(self, delay, jitter=0.0):
        self.time, self.chassis, self._jitter = 0.0, Chassis(CLEANER, (0.0, 0.0, 0.0)), jitter
        self._waiting, self._rng = deque([Twist()] * delay), np.random.default_rng(0)
        self.anticipation = Anticipation(
            Devices(
                clock=SimpleNamespace(now=lambda: self.time),
                radio=None,
                lidar=SimpleNamespace(read=self._scan),
                localiser=SimpleNamespace(read=self._pose),
                drive=SimpleNamespace(command=self._waiting.append),
            ),
            CLEANER,
        )

    def tick(self, twist):
        devices = self.anticipation.devices
        devices.drive.command(twist)
        obeyed = self._waiting.popleft()
        self.chassis.command = obeyed.forward, 0.0, obeyed.turn
        self.chassis.step(0.1)
        self.time += 0.1
        pose = devices.localiser.read()
        return (pose.x, pose.y, pose.yaw), devices.lidar.read()

    def _pose(self):
        return Pose(self.time, *(self.chassis.pose + self._rng.normal(0, self._jitter, 3)))

    def _scan(self):
        x, y = POST - self.chassis.pose[:2]
        return Scan(self.time, np.array([math.atan2(y, x) - self.chassis.pose[2]]), np.hypot([x], [y]), 9.0)


@pytest.mark.parametrize("delay", [0, 1, 3])
def test_the_tree_is_shown_where_the_robot_will_be_and_the_scan_stays_where_it_was(delay):
    base, shown, true = Base(delay), [], []
    for twist in DANCE * 4:
        pose, scan = base.tick(twist)
        origin, (angle,) = _placed(scan, pose)
        assert origin + scan.ranges[0] * np.array([math.cos(angle), math.sin(angle)]) == pytest.approx(POST)
        shown.append(pose)
        true.append(base.chassis.pose)
    learned = 2 * len(DANCE) if delay else 0
    off = np.subtract(shown[learned : len(shown) - delay], true[learned + delay :])
    assert np.abs(off[:, :2]).max() < (0.02 if delay else 1e-9)
    assert np.abs(np.sin(off[:, 2])).max() < (0.01 if delay else 1e-9)


@pytest.mark.parametrize("delay", [0, 2])
def test_jitter_in_the_pose_is_not_taken_for_lag(delay):
    base = Base(delay, jitter=0.01)
    for twist in DANCE * 10:
        base.tick(twist)
    assert base.anticipation.lag.seconds == pytest.approx([delay / 10] * 2, abs=0.06)
