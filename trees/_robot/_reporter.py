"""Putting a robot's state into its report."""

import math

from msgspec.structs import replace

from multicap_bt.planners._arrays import Point
from multicap_bt.trees._branches._asks import CallKey
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._control._steering import stopping_distance
from multicap_bt.trees._incidents import Code
from multicap_bt.trees._radio._messages import (
    MAX_NOTES,
    MAX_STEPS,
    Away,
    Busy,
    Holding,
    Report,
    Stream,
    Trouble,
)
from multicap_bt.trees._robot._state import RobotState

_LEAD = 0.3  # s of path that it asks to hold beyond what the radio's delay and its brakes need
_WARM_UP = 2.0  # s after a start in which a device that is not ready is no fault


class Reporter:
    def __init__(self, robot: RobotState) -> None:
        self._robot = robot
        self._since: dict[Code, float] = {}

    def send(self) -> None:
        robot, link, holding = self._robot, self._robot.link, self._holding()
        own, noted = robot.branches, link.told.noted if link.told else 0
        linked = link.age(robot.now) <= robot.limits.silent
        is_all_told = linked and len(own.notes) <= noted + MAX_NOTES  # an answer may end the mission
        report = Report(
            header=link.post.header(),
            time=min(math.floor(robot.now * 1000 + 1e-3) / 1000, robot.now),
            follows=link.coordinator,
            holding=holding,
            braking=not holding and not robot.is_at_rest,
            responsive=robot.intents.velocity is not None,
            duty=robot.errands.duty,
            battery=robot.senses.battery and round(robot.senses.battery, 4),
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
            answer=self._answer(*own.answered) if own.answered and is_all_told else None,
            share=link.share_number,
            ledger=robot.alone.ledger,
            alarm=link.post.recent_alarm(robot.now),
        )
        if (stint := robot.alone.stint) and not stint.is_ending:
            stint.report = report
            away = Away(
                _short(robot.present_pose[:2]) if robot.senses.locator else stint.began_at,
                stint.has_turned_back,
            )
            report = replace(report, holding=None, request=None, braking=False, away=away)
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
            _short(robot.pose[:2]),
            ground.first,
            round(horizon, 3),
            robot.road.shuns,
            robot.road.refused,
            round(robot.senses.pose_error, 3),
            ground.steps[:MAX_STEPS] if ground.is_handed_over else [],
            task.lease if ground.is_handed_over and (task := robot.covering.task) else None,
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


def _short(point: Point) -> Point:
    """Digits that change with every report are most of what the radio carries."""
    return round(point[0], 3), round(point[1], 3)
