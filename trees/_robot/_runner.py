"""One robot's control loop: tick the tree, then send one command and one report."""

from collections.abc import Callable, Sequence

from multicap_bt.hardware import Devices, Twist
from multicap_bt.planners._chassis import STILL
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._robot._reporter import Reporter
from multicap_bt.trees._robot._state import Robot
from multicap_bt.trees._robot._tree import robot_tree
from multicap_bt.trees._robot._view import BehaviourFactory


class RobotRunner:
    """It needs nothing but a briefing and its devices, so it can run in a process of its own."""

    def __init__(
        self,
        briefing: Briefing,
        name: str,
        devices: Devices,
        jobs: Jobs,
        boot: int,
        behaviours: Sequence[BehaviourFactory] = (),
    ) -> None:
        self.robot = Robot(briefing, name, devices, jobs, boot)
        self.root = robot_tree(self.robot, behaviours)
        self.tick_tree: Callable[[], None] = self.root.tick_once  # a host may tick it its own way
        self._reporter = Reporter(self.robot)

    def tick(self) -> None:
        robot, now = self.robot, float(self.robot.devices.clock.now())
        robot.has_asked = bool(robot.request and (robot.request.cells or robot.request.points))
        robot.now, robot.intent, robot.request, robot.cut = now, None, None, False
        try:
            self.tick_tree()
            self._act()
        except BaseException:
            robot.devices.drive.command(Twist())
            raise
        self._reporter.send()

    def _act(self) -> None:
        robot = self.robot
        if robot.intent is not None:
            robot.sent, robot.drove_at = robot.intent, robot.now
        elif robot.ground and not robot.cut:
            robot.sent = robot.ground.course.steer(robot.pose, 0.0)  # brakes along its path
        else:
            robot.sent = STILL
            if robot.ground:
                robot.ground.course.halt()
        robot.devices.drive.command(Twist(*robot.sent))
        robot.tool_on = robot.intent is not None or robot.sent != STILL
        if robot.devices.tool:
            robot.devices.tool.switch(robot.tool_on)
