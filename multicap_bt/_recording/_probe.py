"""All that recording and the viewer know of the insides of a robot and of the coordinator."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from py_trees.behaviour import Behaviour

from multicap_bt._recording._format import Mood, PeerEntry, SubareaEntry
from multicap_bt.hardware import Scan
from multicap_bt.planners._arrays import Bytes, Point
from multicap_bt.planners._control._chassis import STILL
from multicap_bt.planners._coverage._swath import SWEPT
from multicap_bt.planners._mapping._occupancy import is_free, is_occupied
from multicap_bt.planners._mapping._tiling import COVERED
from multicap_bt.trees._briefing import OPERATOR, Briefing, Verb
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._findings import Finding
from multicap_bt.trees._incidents import Incident
from multicap_bt.trees._nodes import Selector, Sequence
from multicap_bt.trees._paths._free_form import FreeForm
from multicap_bt.trees._radio._messages import PROTOCOL, Command, Header
from multicap_bt.trees._robot._runner import RobotRunner

_TOUR_STOPS = 24
_ODDS = np.arange(256).astype(np.uint8).view(np.int8)
FLOOR_OF_ODDS = (is_free(_ODDS) + 2 * is_occupied(_ODDS)).astype(np.uint8)  # unseen, free, obstacle
UNWRITTEN = ("joins",)  # layers that are watched only to tell which subareas changed


def is_plain_composite(node: Behaviour) -> bool:
    """Whether it gives no feedback, and its children's statuses alone decide its own and whom it ticks."""
    return type(node) in (Sequence, Selector) and not getattr(node, "memory", True)


def robot_data(runner: RobotRunner) -> dict[str, Any]:
    """It runs on every tick. Values are copies, and are rounded so that they seldom change."""
    robot = runner.robot
    senses, link, work, ground = robot.senses, robot.link, robot.covering.task, robot.road.ground
    orders, troubles = link.orders, {}
    if codes := runner._reporter._since:
        troubles = {code: senses.troubles.get(code, "") for code in codes}
        if robot.safety.failure:
            troubles["behaviour_failed"] = robot.safety.failure.detail
    age = link.age(robot.now) if link.coordinator else None
    is_cut_off = age is not None and age > robot.limits.silent and not link.is_alone
    mood: Mood = (
        "trouble" if troubles or is_cut_off else "standing" if robot.intents.sent == STILL else "moving"
    )
    ahead = robot.navigator.ahead if isinstance(robot.navigator, FreeForm) and work else None
    forward, sideways, _ = robot.intents.sent
    return {
        "mood": mood,
        "troubles": troubles,
        "commanded speed (m/s)": (10 * math.hypot(forward, sideways) + 0.5) // 1 / 10,
        "battery": senses.battery and (100 * senses.battery + 0.5) // 1 / 100,
        "last answer (s ago)": age and (10 * age + 0.5) // 1 / 10,
        "mission": orders and orders.phase,
        "stopped": orders and orders.stop,
        "retired": orders and orders.retire,
        "making way": orders and orders.making_way,
        "sent to cell": orders and orders.go_to,
        "lease": work and work.lease.id,
        "cells to go": work and len(work.todo),
        "cells covered": len(link.covered),
        "pixels swept": robot.claims.swept,
        "path": [step.point for step in ground.steps] if ground and not ground.given_back else None,
        "lanes": ahead.plan.points if ahead and ahead.plan else None,  # never changed, so not copied
        "blocked": robot.intents.blocked_since is not None,
        "recovery tries": robot.recovery.stall and robot.recovery.stall.tries,
        "errand": robot.branches.trip and robot.branches.trip.says,
        "alone": (stint := robot.alone.stint) and (stint.must_return or "it follows its deputy"),
        "duty": robot.errands.duty,
        "tool on": robot.intents.tool_on,
    }


def robot_time(runner: RobotRunner) -> float:
    return runner.robot.now


def robot_follows(runner: RobotRunner) -> int | None:
    """The boot of the coordinator that it last heard."""
    return runner.robot.link.coordinator


def is_robot_still(runner: RobotRunner) -> bool:
    return runner.robot.intents.sent == STILL


def robot_pose(runner: RobotRunner) -> tuple[float, float, float] | None:
    locator = runner.robot.senses.locator
    return locator.pose if locator else None


def robot_scan(runner: RobotRunner) -> Scan | None:
    return runner.robot.senses.scan


def robot_layers(runner: RobotRunner) -> dict[str, NDArray[Any]]:
    link, layout = runner.robot.link, runner.robot.layout
    layers = {"floor": link.pixels, "cells": link.tiling.symbols.reshape(layout.rows, layout.cols)}
    return layers | _swept(runner.robot.claims.marks)


def _swept(marks: Bytes | None) -> dict[str, Bytes]:
    return {} if marks is None else {"swept": marks}


def coordinator_data(fleet: FleetState) -> dict[str, Any]:
    peers = fleet.peers
    return {
        "mood": "moving" if fleet.mission.state == "running" else "standing",
        "mission": fleet.mission.state,
        "reason": fleet.reason,
        "paused": fleet.commands.paused,
        "stopped": fleet.commands.stopped,
        "standing": {name: peer.lifecycle.state for name, peer in peers.items()},
        "leases": {name: peer.assignment.lease.id for name, peer in peers.items() if peer.assignment},
        "waits": {name: one.holdup for name, one in fleet.traffic.drivers.items() if one.holdup},
        "subareas": len(fleet.graph.nodes),
        "solving tours": fleet.allocator.is_solving,
        "zones being left": len(fleet.commands.keep_outs),
        "commands": len(fleet.commands.obeyed),
    }


def coordinator_layers(fleet: FleetState) -> dict[str, NDArray[Any]]:
    """Each spans the whole tiling, at its own resolution."""
    survey = fleet.survey
    shape = survey.layout.rows, survey.layout.cols
    return {
        "floor": survey.pixels,
        "forbidden": survey.forbidden,
        "cells": np.where(survey.covered, np.uint8(COVERED), survey.tiling.symbols).reshape(shape),
        "joins": survey.tiling.joins.reshape(shape),
        "subarea": (fleet.graph.node_of + 1).reshape(shape),
        "reception": fleet.sharing.reception.reshape(shape),
        **_swept(fleet.coverage.marks),
    }


def fixed_layers(briefing: Briefing) -> dict[str, NDArray[Any]]:
    return {} if briefing.zone is None else {"unwanted": ~briefing.zone}


def covered(layers: dict[str, NDArray[Any]]) -> NDArray[np.bool_]:
    return layers["swept"] == SWEPT if "swept" in layers else layers["cells"] == COVERED


def for_robots(briefing: Briefing) -> Briefing:
    """Without the user's code that only the coordinator runs, and that no file can hold."""
    return replace(briefing, own_planner=None)


def subareas(fleet: FleetState, ids: Iterable[int]) -> dict[int, SubareaEntry | None]:
    nodes, edges = fleet.graph.nodes, fleet.graph.edges
    return {
        number: SubareaEntry(node.centre, node.state.value, tuple(edges[number]))
        if (node := nodes.get(number))
        else None
        for number in ids
    }


def peers(fleet: FleetState) -> dict[str, PeerEntry]:
    seen = {}
    for name, peer in fleet.peers.items():
        view = seen[name] = PeerEntry(peer.lifecycle.state, stopped=peer.stopped, docked=peer.is_docked)
        if connection := peer.connection:
            report = connection.report
            view.heard = report.header.boot, report.time, connection.heard_at
            view.battery, view.loss = report.battery, round(connection.loss, 2)
        if driver := fleet.traffic.drivers.get(name):
            view.position, view.waiting = driver.position, driver.waiting_since is not None
            view.ground = [step.point for step in driver.steps]
        elif peer.last_ground:
            view.ground = list(peer.last_ground.points)
        if peer.assignment:
            view.subarea, view.tour = peer.assignment.subarea.id, peer.assignment.tour[:_TOUR_STOPS]
    return seen


def covered_cells(fleet: FleetState) -> int:
    return int(np.count_nonzero(fleet.survey.covered))


def open_cells(fleet: FleetState) -> int | None:
    """None while no robot can work, when the coordinator cannot tell what is within reach."""
    if not fleet.workers():
        return None
    return fleet.count_open()


def incidents(fleet: FleetState) -> list[Incident]:
    return fleet.log.incidents


def findings(fleet: FleetState) -> list[Finding]:
    return fleet.findings.all


def is_all_covered(fleet: FleetState) -> bool:
    return fleet.mission.state == "complete" and not fleet.branches.has_ended_it


def give_command(
    fleet: FleetState, key: tuple[int, int], verb: Verb, robot: str | None, zone: list[Point]
) -> None:
    """As if it had come by radio. Once heard, `fleet.commands.obeyed[key]` is its refusal or None."""
    header = Header(PROTOCOL, fleet.briefing.mission_id, OPERATOR, *key)
    fleet.commands.inbox.append(Command(header=header, id=key[1], verb=verb, robot=robot, zone=zone))
