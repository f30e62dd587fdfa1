"""The ground that a robot holds, and its progress along it."""

import math
from collections.abc import Callable

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._body import Body
from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.planners._control._grid_tracking import GridCourse
from multicap_bt.planners._control._tracking import Course, WheeledCourse
from multicap_bt.planners._traffic._ground import NO_CELL, Step
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._radio._messages import Release

COVER_WITHIN = 0.24  # cells from the waypoint


class HeldGround:
    """It begins as the spot where the robot stands, and is replaced whole when given back."""

    def __init__(
        self,
        body: Body,
        cell_size: float,
        pose: LocalPose,
        epoch: int,
        coordinator: int | None,
        top_speed: float,
    ) -> None:
        self.coordinator = coordinator  # the boot of the one that releases it
        self.given_back = False  # it lasts only while the robot brakes
        self.is_handed_over = False  # between the coordinator and the deputy, which has yet to answer
        self.is_left = False  # the robot has strayed from it
        self.epoch, self.origin = epoch, pose[:2]
        self.steps = [Step(NO_CELL, self.origin)]  # from the last one passed
        self.first = 0  # the number of steps[0]
        self._within = COVER_WITHIN * cell_size
        self._previous, self.top_speed = self.origin, top_speed
        self.course: Course = (
            GridCourse(pose, self.top_speed, TICK, body.max_turn_rate)
            if body.motion == "grid"
            else WheeledCourse(body, cell_size, pose, self.top_speed, TICK)
        )

    @property
    def last(self) -> int:
        return self.first + len(self.steps) - 1

    @property
    def end(self) -> int:
        """The cell at which the released path ends."""
        return self.steps[-1].cell

    @property
    def next_leg(self) -> tuple[int, int] | None:
        return (self.steps[0].cell, self.steps[1].cell) if len(self.steps) > 1 else None

    def accept(self, release: Release) -> None:
        self.is_handed_over &= release.epoch != self.epoch
        self.given_back |= release.epoch == self.epoch and not release.steps
        if release.epoch == self.epoch and release.first <= self.last + 1 and not self.given_back:
            for step in release.steps[self.last + 1 - release.first :]:
                self.steps.append(step)
                self.course.extend(step.point)

    def advance(self, pose: LocalPose, centre: Callable[[int], Point]) -> list[int]:
        """Follow the robot, and return the cells whose centres it has just been over."""
        self.course.locate(pose)
        passed = self.course.passed - self.first
        reached = self.steps[1 : passed + 1]
        del self.steps[:passed]
        self.first += passed
        places, self._previous = (pose[:2], self._previous), pose[:2]
        if self.course.finished:
            reached = [*reached, self.steps[0]]
        return [
            step.cell
            for step in reached
            if step.cell != NO_CELL
            and min(math.dist(centre(step.cell), place) for place in places) <= self._within
        ]
