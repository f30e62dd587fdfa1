"""One robot's control loop: tick the tree, then send one command and one report."""

from collections.abc import Sequence

from multicap_bt.hardware import Devices, Twist
from multicap_bt.trees._briefing import COORDINATOR, Briefing
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._messages import Report, Stream
from multicap_bt.trees._robot._driving import stopping_distance
from multicap_bt.trees._robot._state import Robot
from multicap_bt.trees._robot._tree import robot_tree
from multicap_bt.trees._robot._view import BehaviourFactory

_LEAD = 0.3  # s of path that it asks to hold beyond what the radio's delay and its brakes need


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

    def tick(self) -> None:
        robot = self.robot
        robot.now, robot.intent = robot.devices.clock.now(), None
        try:
            self.root.tick_once()
        except BaseException:
            robot.devices.drive.command(Twist())
            raise
        self._act()
        self._report()

    def _act(self) -> None:
        robot, twist = self.robot, self.robot.intent
        if twist is None and robot.ground and not robot.trouble:
            twist = Twist(*robot.ground.course.steer(robot.pose, 0.0))  # brakes along its path
        elif twist is None and robot.ground:
            robot.ground.course.halt()
        robot.devices.drive.command(twist or Twist())
        robot.tool_on = robot.intent is not None or twist not in (None, Twist())
        if robot.devices.tool:
            robot.devices.tool.switch(robot.tool_on)

    def _report(self) -> None:
        robot, link, ground = self.robot, self.robot.link, self.robot.ground
        if not ground:
            return
        linked = link.age(robot.now) <= robot.briefing.limits.silent
        speed, cell_size = ground.top_speed, robot.briefing.layout.cell_size
        lead = speed * (_LEAD + link.round_trip) + 2.5 * robot.body.swing(cell_size)
        report = Report(
            header=link.post.header(),
            time=robot.now,
            follows=link.coordinator,
            position=robot.pose[:2],
            epoch=ground.epoch,
            origin=ground.origin,
            refused=robot.refused,
            passed=ground.first,
            horizon=stopping_distance(robot, speed) + lead,
            responsive=robot.intent is not None,
            request=robot.work.request if robot.work else None,
            finished=robot.finished,
            pixels=link.pixel_feed.stream() if linked else Stream(),
            cells=link.cell_feed.stream() if linked else Stream(),
        )
        link.post.send(COORDINATOR, report)
