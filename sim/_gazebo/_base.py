"""A robot's base in Gazebo: a motor controller of ours, on wheels that Gazebo turns."""

import math

from multicap_bt.planners._body import Body
from multicap_bt.planners._control._chassis import Chassis
from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.planners._layout import clamp
from multicap_bt.sim._gazebo._world import STEPS
from multicap_bt.sim._motors import make_chassis
from multicap_bt.sim._site import SiteConditions
from multicap_bt.trees._briefing import TICK

_GOVERNED = 0.99  # of a car's top speed, since Gazebo's gains up to 1% as it steers into a turn


class WheeledChassis(Chassis):
    """The controller keeps to the body's limits, and has the site's lag. The pose and rates are Gazebo's."""

    def __init__(self, body: Body, pose: LocalPose, site: SiteConditions) -> None:
        super().__init__(body, pose)
        self._controller = make_chassis(body, pose, site)
        self._was_still = True

    @property
    def is_still(self) -> bool:
        """Whether its wheels are. A body in a physics engine never quite rests."""
        return self._was_still and self._controller.is_still

    def ramp(self, is_jammed: bool) -> list[tuple[float, float]]:
        """Speed and turn rate at each step of the next tick, since no mass changes its speed at once."""
        body, controller = self.body, self._controller
        speed, turn, self._was_still = controller.speed, controller.turn_rate, controller.is_still
        controller.command = self.command
        if is_jammed:
            controller.jam()
            return [(0.0, 0.0)] * STEPS
        controller.step(TICK)
        shares = [(step + 1) / STEPS for step in range(STEPS)]
        speeds = [float(speed + (controller.speed - speed) * share) for share in shares]
        if body.motion != "car":
            turns = [turn + (controller.turn_rate - turn) * share for share in shares]
        else:  # it is the steering that moves evenly
            speeds = [float(clamp(now, _GOVERNED * body.max_speed)) for now in speeds]
            new = controller.turn_rate / controller.speed if controller.speed else self._curvature
            old, self._curvature = self._curvature if speed else new, new
            turns = [now * (old + (new - old) * share) for now, share in zip(speeds, shares, strict=True)]
        return [
            (now, float(clamp(rate, body.max_turn_rate))) for now, rate in zip(speeds, turns, strict=True)
        ]

    def arrive(self, pose: LocalPose, turn_rate: float) -> None:
        (x, y, yaw), self.previous, self.pose = self.pose, self.pose, pose
        ahead = (pose[0] - x) * math.cos(yaw) + (pose[1] - y) * math.sin(yaw)
        self.speed, self.turn_rate = ahead / TICK, turn_rate
