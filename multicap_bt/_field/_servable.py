"""The faults that a world outside the nodes can cause."""

from dataclasses import replace

from multicap_bt._mission._mission import Mission
from multicap_bt.sim._script import Fault

_INSIDE_A_NODE = ("radio_loss", "radio_noise", "behaviour_error", "planner_error", "disk_full")
_DEVICE = {"imu_loss": "imu", "battery_low": "battery", "emergency_stop": "emergency_stop"}


def servable(mission: Mission, runs_nodes: bool) -> Mission:
    """The mission less the faults that a world outside the nodes cannot cause, with a note of them."""

    def can_cause(fault: Fault) -> bool:
        if fault.kind in _DEVICE:
            robots = [fault.robot] if fault.robot else mission.network.written
            return all(getattr(mission.network.wiring(name), _DEVICE[fault.kind]) for name in robots)
        return fault.kind not in _INSIDE_A_NODE and (runs_nodes or fault.kind != "coordinator_restart")

    faults = mission.scenario.faults
    if not (left_out := dict.fromkeys(fault.kind for fault in faults if not can_cause(fault))):
        return mission
    note = f"Left out the faults that cannot be caused over ROS topics: {', '.join(left_out)}."
    scenario = replace(mission.scenario, faults=tuple(filter(can_cause, faults)))
    return replace(mission, scenario=scenario, notes=(*mission.notes, note))
