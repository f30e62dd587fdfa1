"""One robot's control loop: tick the tree, then send one command and one report."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from warnings import warn

from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard
from py_trees.common import Status

from multicap_bt.hardware import Devices, Twist
from multicap_bt.planners._control._chassis import STILL
from multicap_bt.trees._assembly import robot_parts
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._nodes import describe
from multicap_bt.trees._robot._reporter import Reporter
from multicap_bt.trees._robot._state import RobotState
from multicap_bt.trees._robot._tree import robot_tree
from multicap_bt.trees._robot._view import BehaviourFactory, RobotView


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
        self.robot = RobotState(briefing, name, devices, jobs, boot, robot_parts)
        self._view = RobotView(self.robot)
        self.root = robot_tree(self.robot, [make(self._view) for make in behaviours])
        self.tick_tree: Callable[[], None] = self.root.tick_once  # a host may tick it its own way
        self._reporter = Reporter(self.robot)

    def setup(self, **context: object) -> None:
        """Call it once, before the first tick."""
        _tell_all(self.root, "setup", context)

    def shutdown(self) -> None:
        """What was running is ended first."""
        with suppress(Exception):
            self.root.stop(Status.INVALID)
        _tell_all(self.root, "shutdown", {})
        inside = f"{self._view.namespace}/"
        for shelf in Blackboard.storage, Blackboard.metadata:
            for key in [key for key in shelf if key.startswith(inside)]:
                del shelf[key]
        for node in self.root.iterate():
            for client in node.blackboards:
                if f"{client.namespace}/".startswith(inside):
                    Blackboard.clients.pop(client.unique_identifier, None)

    def tick(self) -> None:
        robot, intents = self.robot, self.robot.intents
        robot.now = float(robot.devices.clock.now())
        intents.has_asked = bool(intents.request and (intents.request.cells or intents.request.points))
        intents.velocity, intents.request, intents.cut = None, None, False
        try:
            self.tick_tree()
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
        intents.tool_on = intents.velocity is not None or intents.sent != STILL
        if robot.devices.tool:
            robot.devices.tool.switch(intents.tool_on)


def _tell_all(root: Behaviour, method: str, context: Mapping[str, object]) -> None:
    """A behaviour that cannot work without it will raise when it is ticked, which the tree answers."""
    for node in root.iterate():
        try:
            getattr(node, method)(**context)
        except Exception as error:
            warn(f"{method}() of the behaviour {node.name!r} raised {describe(error)}", stacklevel=1)
