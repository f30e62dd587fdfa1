"""Faults and commands in a few words, for `check`, the terminal and the report."""

from multicap_bt._mission._starts import point_text
from multicap_bt.sim._script import DISCS, PLACED, RECTANGLES, Fault, ScriptedCommand

_WITH_NO_ROBOT = {
    "radio_loss": "all robots",
    "radio_noise": "all robots",
    "emergency_stop": "all robots",
    "planner_error": "the coordinator",
    "dock": "all robots",
    "stop": "all robots",
    "release": "all robots",
}


def fault_name(fault: Fault) -> str:
    """Its kind, and whom or where it strikes."""
    if fault.kind in PLACED:
        return f"{fault.kind} at {point_text(fault.position)}"
    whom = fault.robot or _WITH_NO_ROBOT.get(fault.kind)
    return f"{fault.kind} of {whom}" if whom else fault.kind


def fault_text(fault: Fault) -> str:
    x, y, yaw = fault.offset
    walk = f", walking to {point_text(fault.path[-1])} and back at {fault.speed:g} m/s" if fault.path else ""
    details: dict[str, str] = {
        "radio_noise": f"drop {fault.drop:g}, duplicate {fault.duplicate:g}, delay {fault.delay:g} s",
        "lidar_loss": fault.mode,
        "pose_jump": f"by {point_text((x, y))} m and {yaw:g} rad",
        "battery_low": f"down to {fault.level:.0%}",
        **dict.fromkeys(DISCS, f"radius {fault.radius:g} m{walk}"),
        **dict.fromkeys(RECTANGLES, f"{fault.size[0]:g} × {fault.size[1]:g} m"),
    }
    return f"{fault_name(fault)}, {details[fault.kind]}" if fault.kind in details else fault_name(fault)


def period_text(fault: Fault) -> str:
    length = "to the end" if fault.duration is None else f"for {fault.duration:g} s"
    return f"from {fault.at:g} s {length}"


def command_text(command: ScriptedCommand) -> str:
    if command.zone:
        return f"{command.verb}, a zone of {len(command.zone)} corners from {point_text(command.zone[0])}"
    whom = command.robot or _WITH_NO_ROBOT.get(command.verb)
    return f"{command.verb} {whom}" if whom else command.verb
