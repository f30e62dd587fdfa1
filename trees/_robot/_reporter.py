"""Putting a robot's state into its report."""

from multicap_bt.trees._branches._asks import CallKey
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._control._steering import stopping_distance
from multicap_bt.trees._incidents import Code
from multicap_bt.trees._radio._messages import MAX_NOTES, Busy, Holding, Report, Stream, Trouble
from multicap_bt.trees._robot._state import RobotState

_LEAD = 0.3  # s of path that it asks to hold beyond what the radio's delay and its brakes need
_WARM_UP = 2.0  # s after a start in which a device that is not ready is no fault


class Reporter:
    def __init__(self, robot: RobotState) -> None:
        self._robot = robot
        self._since: dict[Code, float] = {}

    def send(self) -> None:
        robot, link, holding = self._robot, self._robot.link, self._holding()
        own, noted = robot.branches, link.orders.noted if link.orders else 0
        linked = link.age(robot.now) <= robot.limits.silent
        report = Report(
            header=link.post.header(),
            time=robot.now,
            follows=link.coordinator,
            holding=holding,
            braking=not holding and not robot.is_at_rest,
            responsive=robot.intents.velocity is not None,
            duty=robot.errands.duty,
            battery=robot.senses.battery,
            troubles=self._troubles(),
            hazards=robot.safety.hazards,
            request=robot.intents.request,
            finished=robot.covering.finished,
            pixels=link.pixel_feed.stream() if linked else Stream(),
            cells=link.cell_feed.stream() if linked else Stream(),
            marks=robot.claims.feed.stream() if linked and robot.claims.feed else None,
            notes=own.notes[noted : noted + MAX_NOTES] if linked else [],
            busy=Busy(own.headway, own.is_long) if own.busy_since is not None or robot.call else None,
            pass_number=link.pass_number,
            answer=own.answered and self._answer(*own.answered),
        )
        link.post.send(COORDINATOR, report)

    def _answer(self, call: CallKey, refusal: str) -> tuple[int, str] | None:
        orders = self._robot.link.orders
        return (call[1], refusal) if orders and orders.call and orders.header.boot == call[0] else None

    def _holding(self) -> Holding | None:
        robot, ground = self._robot, self._robot.road.ground
        if not ground or ground.given_back:
            return None
        speed, swing = ground.top_speed, robot.body.swing(robot.layout.cell_size)
        horizon = stopping_distance(robot, speed) + speed * (_LEAD + robot.link.round_trip) + 2.5 * swing
        horizon += speed * robot.navigator.lead
        return Holding(
            ground.epoch,
            ground.origin,
            robot.pose[:2],
            ground.first,
            horizon,
            robot.road.shuns,
            robot.road.refused,
            round(robot.senses.pose_error, 3),
        )

    def _troubles(self) -> list[Trouble]:
        robot = self._robot
        troubles = robot.senses.troubles.copy()
        if robot.senses.emergency_stop:
            troubles["emergency_stop"] = ""
        if robot.senses.hazard and not robot.safety.recoil:
            troubles[robot.senses.hazard] = "it stands until the sensor is clear"
        if robot.recovery.stall:
            troubles["drive_stuck"] = ""
        if robot.safety.failure:
            troubles["behaviour_failed"] = robot.safety.failure.detail
        if robot.errands.is_low:
            troubles["battery_low"] = ""
        if not troubles and not self._since:
            return []
        self._since = {code: self._since.get(code, robot.now) for code in troubles}
        if robot.now - robot.booted_at < _WARM_UP:
            troubles = {
                code: detail for code, detail in troubles.items() if code not in robot.senses.troubles
            }
        return [Trouble(code, detail, self._since[code]) for code, detail in troubles.items()]
