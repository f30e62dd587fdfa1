"""Putting a robot's state into its report."""

from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._incidents import Code
from multicap_bt.trees._messages import Holding, Report, Stream, Trouble
from multicap_bt.trees._robot._state import Robot
from multicap_bt.trees._robot._steering import stopping_distance

_LEAD = 0.3  # s of path that it asks to hold beyond what the radio's delay and its brakes need
_WARM_UP = 2.0  # s after a start in which a device that is not ready is no fault


class Reporter:
    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._since: dict[Code, float] = {}

    def send(self) -> None:
        robot, link, holding = self._robot, self._robot.link, self._holding()
        linked = link.age(robot.now) <= robot.limits.silent
        report = Report(
            header=link.post.header(),
            time=robot.now,
            follows=link.coordinator,
            holding=holding,
            braking=not holding and not robot.is_at_rest,
            responsive=robot.intent is not None,
            duty=robot.duty,
            battery=robot.senses.battery,
            troubles=self._troubles(),
            hazards=robot.hazards,
            request=robot.request,
            finished=robot.finished,
            pixels=link.pixel_feed.stream() if linked else Stream(),
            cells=link.cell_feed.stream() if linked else Stream(),
            marks=link.mark_feed.stream() if linked and robot.is_floor else None,
        )
        link.post.send(COORDINATOR, report)

    def _holding(self) -> Holding | None:
        robot, ground = self._robot, self._robot.ground
        if not ground or ground.given_back:
            return None
        speed, swing = ground.top_speed, robot.body.swing(robot.briefing.layout.cell_size)
        horizon = stopping_distance(robot, speed) + speed * (_LEAD + robot.link.round_trip) + 2.5 * swing
        horizon += (
            speed * _LEAD * robot.is_floor
        )  # a corner is rounded only if the leg after it is known in time
        return Holding(
            ground.epoch,
            ground.origin,
            robot.pose[:2],
            ground.first,
            horizon,
            robot.shuns,
            robot.refused,
            round(robot.senses.pose_error, 3),
        )

    def _troubles(self) -> list[Trouble]:
        robot = self._robot
        troubles = robot.senses.troubles.copy()
        if robot.senses.emergency_stop:
            troubles["emergency_stop"] = ""
        if robot.senses.hazard and not robot.recoil:
            troubles[robot.senses.hazard] = "it stands until the sensor is clear"
        if robot.stall:
            troubles["drive_stuck"] = ""
        if robot.failure:
            troubles["behaviour_failed"] = robot.failure.detail
        if robot.charge.is_low:
            troubles["battery_low"] = ""
        if not troubles and not self._since:
            return []
        self._since = {code: self._since.get(code, robot.now) for code in troubles}
        if robot.now - robot.booted_at < _WARM_UP:
            troubles = {
                code: detail for code, detail in troubles.items() if code not in robot.senses.troubles
            }
        return [Trouble(code, detail, self._since[code]) for code, detail in troubles.items()]
