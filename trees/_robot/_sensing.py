"""The leaves that run on every tick, before anything is decided."""

import math
from itertools import pairwise

import numpy as np

from multicap_bt.planners._floor._swath import sweep
from multicap_bt.planners._layout import Floats
from multicap_bt.planners._sensing._evidence import integrate
from multicap_bt.trees._messages import Orders
from multicap_bt.trees._nodes import SUCCESS, Result, action
from multicap_bt.trees._robot._senses import MAP_EVERY
from multicap_bt.trees._robot._state import Robot, Work


@action("Read orders")
def read_orders(robot: Robot) -> Result:
    coordinator = robot.link.coordinator
    if not robot.link.receive(robot.now):
        return SUCCESS, "none new"
    orders = robot.link.orders
    assert orders
    if coordinator != robot.link.coordinator:  # lease ids start again
        robot.work, robot.finished = None, 0
    if orders.release and robot.ground and robot.ground.coordinator == robot.link.coordinator:
        robot.ground.accept(orders.release)
    if not orders.lease or orders.lease.id == robot.finished:
        robot.work = None
    elif robot.work and robot.work.lease.id == orders.lease.id:
        robot.work.lease = orders.lease
    else:
        robot.work = Work(orders.lease)
    return SUCCESS, f"the mission is {orders.phase}"


@action("Read sensors")
def read_sensors(robot: Robot) -> Result:
    robot.senses.read(robot.now, robot.sent, robot.link.pixels)
    return SUCCESS, ", ".join(robot.senses.troubles.values()) or "all fresh"


@action("Update map")
def update_map(robot: Robot) -> Result:
    senses, orders, layout = robot.senses, robot.link.orders, robot.briefing.layout
    if senses.troubles or not (sight := senses.sight) or not senses.is_scan_new or not senses.locator:
        return SUCCESS, "no scan to add"
    age = robot.link.age(robot.now)
    if not orders or orders.phase == "ready" or age > robot.limits.silent:
        return SUCCESS, "not mapping: teammates could be taken for walls"
    if not orders.release or not robot.ground or robot.ground.given_back:
        return SUCCESS, "not mapping: to its teammates it is an obstacle"
    then, there = robot.mapped
    is_recent = robot.now - then < MAP_EVERY and math.dist(there, sight.origin) < 2 * robot.body.radius
    if is_recent and robot.blocked_since is None:
        return SUCCESS, "the map is up to date"
    robot.mapped = robot.now, sight.origin
    changed = integrate(
        robot.link.pixels,
        layout.resolution,
        (senses.eye.before, sight),
        senses.locator.doubt,
        layout.cell_size * (1 + robot.is_floor) + robot.body.clearance(layout.cell_size) + layout.resolution,
        _teammate_legs(orders),
    )
    robot.link.pixel_feed.mark(changed)
    return SUCCESS, "the map is up to date"


@action("Mark covered")
def mark_covered(robot: Robot) -> Result:
    if not robot.ground:
        robot.swept_at = None
        return SUCCESS, "it holds no ground"
    cells, before = robot.ground.advance(robot.pose, robot.briefing.layout.centre), robot.progress
    if robot.senses.troubles or not robot.tool_on:
        robot.swept_at = None
        return SUCCESS, "claiming nothing"
    if robot.is_floor:
        _mark_swept(robot)
    else:
        for cell in cells:
            robot.link.cover(cell)
    if robot.progress > before and robot.failure and robot.now - robot.failure.time > robot.limits.retry:
        robot.failure = None
    if robot.stall and math.dist(robot.stall.place, robot.pose[:2]) > 2 * robot.body.radius:
        robot.stall = None
    if robot.is_floor:
        return SUCCESS, f"{robot.swept * robot.briefing.layout.resolution**2:.0f} m² so far"
    return SUCCESS, f"{len(robot.link.covered)} cells so far"


def _mark_swept(robot: Robot) -> None:
    size, here = robot.briefing.layout.resolution, robot.present_pose[:2]
    if here != robot.swept_at:
        leg = np.array([robot.swept_at or here, here]) / size
        new = sweep(robot.link.marks, leg, robot.body.tool_width / 2 / size)
        robot.link.mark_feed.mark(new)
        robot.swept_at, robot.swept = here, robot.swept + len(new)


def _teammate_legs(orders: Orders) -> Floats:
    """The coordinator weeds out the hits on teammates that have outrun these."""
    legs = []
    for mate in orders.teammates:
        legs += [(*a.point, *b.point, mate.radius) for a, b in pairwise(mate.steps)]
        end = mate.steps[-1].point
        legs.append((*end, *end, mate.radius))
    return np.array(legs, float).reshape(-1, 5)
