"""The leaves that run on every tick, before anything is decided."""

from itertools import pairwise

import numpy as np

from multicap_bt.planners._occupancy import integrate
from multicap_bt.trees._messages import Orders
from multicap_bt.trees._nodes import SUCCESS, Result, action
from multicap_bt.trees._robot._state import Robot, Work


@action("Read sensors")
def read_sensors(robot: Robot) -> Result:
    robot.senses.read()
    robot.trouble = robot.senses.trouble(robot.now)
    if not robot.ground and not robot.trouble:
        robot.take_ground_here()
    return SUCCESS, robot.trouble or "all fresh"


@action("Read orders")
def read_orders(robot: Robot) -> Result:
    if not robot.link.receive(robot.now):
        return SUCCESS, "none new"
    orders = robot.link.orders
    assert orders
    if orders.release and robot.ground:
        robot.ground.accept(orders.release)
    if not orders.lease or orders.lease.id == robot.finished:
        robot.work = None
    elif robot.work and robot.work.lease.id == orders.lease.id:
        robot.work.lease = orders.lease
    else:
        robot.work = Work(orders.lease)
    return SUCCESS, f"the mission is {orders.phase}"


@action("Update map")
def update_map(robot: Robot) -> Result:
    senses, orders, layout = robot.senses, robot.link.orders, robot.briefing.layout
    if robot.trouble or not senses.scan or not senses.is_scan_new:
        return SUCCESS, "no scan to add"
    if not orders or orders.phase == "ready" or robot.link.age(robot.now) > robot.briefing.limits.silent:
        return SUCCESS, "not mapping: teammates could be taken for walls"
    changed = integrate(
        robot.link.pixels,
        layout.resolution,
        senses.scan_origin,
        senses.scan_angles,
        senses.scan.ranges,
        min(senses.scan.range_max, robot.body.lidar_range),
        layout.cell_size + robot.body.clearance(layout.cell_size) + layout.resolution,
        _teammate_legs(orders),
    )
    robot.link.pixel_feed.mark(changed)
    return SUCCESS, "scan added"


@action("Mark covered")
def mark_covered(robot: Robot) -> Result:
    if robot.trouble:
        return SUCCESS, "claiming nothing"
    for cell in robot.held.advance(robot.pose):
        if robot.tool_on:
            robot.link.cover(cell)
    return SUCCESS, f"{len(robot.link.covered)} cells so far"


def _teammate_legs(orders: Orders) -> np.ndarray:
    legs = [
        (*a.point, *b.point, teammate.radius)
        for teammate in orders.teammates
        for a, b in pairwise([*teammate.steps, teammate.steps[-1]])
    ]
    return np.array(legs, float).reshape(-1, 5)
