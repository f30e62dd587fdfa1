"""multicap command: one order from the operator, repeated until the coordinator answers."""

import time
from collections.abc import Sequence

from multicap_bt._field._node import Node
from multicap_bt._field._stations import member_named, new_boot, wired
from multicap_bt._mission import Mission
from multicap_bt.hardware._ros._radio import RosRadio
from multicap_bt.planners._arrays import Point
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR, TICK, Verb
from multicap_bt.trees._radio._operator import Operator


class _WallClock:
    """A stop must go out even while simulated time stands still."""

    def now(self) -> float:
        return time.monotonic()


def give_command(
    mission: Mission,
    verb: Verb,
    robot: str | None,
    zone: Sequence[Point],
    timeout: float,
    key: bytes | None,
    ros_args: Sequence[str],
) -> str | None:
    """Returns None once it is saved and carried out, and otherwise why not."""
    fleet, mission_id = mission.network.fleet, mission.scenario.briefing.mission_id
    robot = None if robot is None else member_named(mission, robot).name
    boot, clock = new_boot(), _WallClock()
    with Node(f"operator_{boot}", fleet, ros_args) as node:
        radio = wired(mission, OPERATOR, RosRadio(node.ros, fleet, OPERATOR, [COORDINATOR]), clock, key)
        operator = Operator(mission_id, radio, clock, boot)
        operator.command(verb, robot, zone)
        deadline = clock.now() + timeout
        while not (operator.is_saved or _refusal(operator)) and clock.now() < deadline:
            operator.tick()
            time.sleep(TICK)
    if refusal := _refusal(operator):
        return f"The coordinator refused. {refusal}"
    if operator.is_saved:
        return None
    if operator.receipts:
        return "It was carried out, but could not be saved. Give it again if the coordinator restarts."
    return (
        f"No coordinator of the mission {mission_id} answered within {timeout:g} s, so the command may "
        "not have been carried out. Check that it runs this mission file, with the same --key and "
        "ROS_DOMAIN_ID."
    )


def _refusal(operator: Operator) -> str | None:
    return operator.receipts[0].refusal if operator.receipts else None
