"""The subtree Sense, which runs on every tick, before anything is decided."""

import math
from itertools import pairwise

import numpy as np
from py_trees.behaviour import Behaviour

from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._mapping._evidence import integrate
from multicap_bt.trees._control._hazards import feel_for_hazards
from multicap_bt.trees._mapping._senses import MAP_EVERY
from multicap_bt.trees._nodes import SUCCESS, Result, action, sequence
from multicap_bt.trees._radio._messages import Orders
from multicap_bt.trees._robot._state import RobotState


def sense(robot: RobotState) -> Behaviour:
    leaves = read_orders, read_sensors, feel_for_hazards, update_map, mark_covered
    return sequence("Sense", *(leaf(robot) for leaf in leaves))


@action("Read orders", "last answer (s ago)", "mission", "lease", "path")
def read_orders(robot: RobotState) -> Result:
    link, coordinator = robot.link, robot.link.coordinator
    if not link.receive(robot.now, robot.claims) or not (orders := link.told):
        return SUCCESS, "none new"
    if not link.is_alone:
        if coordinator != link.coordinator:  # lease ids start again
            robot.covering.start_afresh()
        robot.follow(orders)
    return SUCCESS, f"the mission is {orders.phase}"


@action("Read sensors", "troubles", "battery")
def read_sensors(robot: RobotState) -> Result:
    robot.senses.read(robot.now, robot.intents.sent, robot.link.pixels)
    return SUCCESS, ", ".join(robot.senses.troubles.values()) or "all fresh"


@action("Update map", "troubles", "mission", "last answer (s ago)", "path")
def update_map(robot: RobotState) -> Result:
    senses, orders, layout = robot.senses, robot.link.orders, robot.layout
    if senses.troubles or not (sight := senses.sight) or not senses.is_scan_new or not senses.locator:
        return SUCCESS, "no scan to add"
    if not orders or orders.phase == "ready" or robot.link.is_unanswered(robot.now, robot.limits.silent)[0]:
        return SUCCESS, "not mapping: teammates could be taken for walls"
    if not orders.release or not robot.road.ground or robot.road.ground.given_back:
        return SUCCESS, "not mapping: to its teammates it is an obstacle"
    then, there = senses.mapped
    is_recent = robot.now - then < MAP_EVERY and math.dist(there, sight.origin) < 2 * robot.body.radius
    if is_recent and robot.intents.blocked_since is None:
        return SUCCESS, "the map is up to date"
    senses.mapped = robot.now, sight.origin
    changed = integrate(
        robot.link.pixels,
        layout.resolution,
        (senses.eye.before, sight),
        senses.locator.doubt,
        layout.cell_size * robot.navigator.leg_cells
        + robot.body.clearance(layout.cell_size)
        + layout.resolution,
        _teammate_legs(orders),
    )
    robot.link.tell_pixels(changed)
    return SUCCESS, "the map is up to date"


@action("Mark covered", "tool on", "troubles", "cells covered", "pixels swept")
def mark_covered(robot: RobotState) -> Result:
    ground, before = robot.road.ground, robot.progress
    cells = ground.advance(robot.pose, robot.layout.centre) if ground else []
    if not ground or robot.senses.troubles:
        robot.claims.lift([])
        return SUCCESS, "claiming nothing" if ground else "it holds no ground"
    robot.recovery.note_place(robot.pose[:2], 2 * robot.body.radius)
    # Where a robot has been stuck for good, whatever moves its pose is more likely an error than the drive.
    is_bogged = (stall := robot.recovery.stall) is not None and stall.rest_until > -math.inf
    if is_bogged or not robot.is_tool_at_speed:
        robot.claims.lift(cells)
        return SUCCESS, "claiming nothing"
    feedback = robot.claims.claim(cells)
    if robot.progress > before:
        robot.safety.forgive(robot.now - robot.limits.retry)
    return SUCCESS, feedback


def _teammate_legs(orders: Orders) -> Floats:
    """The coordinator weeds out the hits on teammates that have outrun these."""
    legs = []
    for mate in orders.teammates:
        legs += [(*a.point, *b.point, mate.radius) for a, b in pairwise(mate.steps)]
        end = mate.steps[-1].point
        legs.append((*end, *end, mate.radius))
    return np.array(legs, float).reshape(-1, 5)
