"""One robot's control loop: tick the tree, then send one command and one report."""

from multicap_bt.hardware import Devices, Twist
from multicap_bt.planners._control._chassis import STILL
from multicap_bt.trees._assembly import robot_parts
from multicap_bt.trees._branches._asks import Asks
from multicap_bt.trees._branches._slots import settle_asks
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._coverage._tool import settle_tool
from multicap_bt.trees._editing._blueprint import UNCHANGED, TreeChanges
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._robot._reporter import Reporter
from multicap_bt.trees._robot._state import RobotState
from multicap_bt.trees._robot._tree import robot_tree
from multicap_bt.trees._robot._view import RobotView
from multicap_bt.trees._station import Runner


class RobotRunner(Runner):
    """It needs nothing but a briefing and its devices, so it can run in a process of its own."""

    def __init__(
        self,
        briefing: Briefing,
        name: str,
        devices: Devices,
        jobs: Jobs,
        boot: int,
        changes: TreeChanges = UNCHANGED,
    ) -> None:
        self.robot = RobotState(briefing, name, devices, jobs, boot, robot_parts)
        super().__init__(robot_tree(self.robot), "robot", changes, RobotView(self.robot))
        self.asked: Asks | None = None  # by a user's branches, in the last tick
        self._reporter = Reporter(self.robot)

    def tick(self) -> None:
        robot, intents = self.robot, self.robot.intents
        robot.now = float(robot.devices.clock.now())
        intents.has_asked = bool(intents.request and (intents.request.cells or intents.request.points))
        intents.velocity, intents.request, intents.cut = None, None, False
        try:
            self.tick_tree()
            self.asked = settle_asks(robot)
            self._act()
        except BaseException:
            robot.devices.drive.command(Twist())
            raise
        self._reporter.send()

    def _act(self) -> None:
        robot, intents = self.robot, self.robot.intents
        ground, orders = robot.road.ground, robot.link.orders
        if intents.velocity is not None:
            intents.sent = intents.velocity
        elif ground and not intents.cut:
            intents.sent = ground.course.steer(robot.pose, 0.0)  # brakes along its path
        else:
            intents.sent = STILL
            if ground:
                ground.course.halt()
        if intents.velocity is not None or (orders and orders.phase != "running"):
            intents.drove_at = robot.now
        robot.devices.drive.command(Twist(*intents.sent))
        is_driving = intents.velocity is not None or intents.sent != STILL
        settle_tool(robot, is_driving, bool(self.asked and self.asked.tool))
        if robot.devices.tool:
            robot.devices.tool.switch(intents.tool_on)
