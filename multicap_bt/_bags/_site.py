"""The `site` keys that were measured, as text for a mission file."""

import math
from collections.abc import Mapping

import numpy as np

_UNMEASURED = {
    "mixed_returns": "more edges with something close behind them",
    "pose_drift": "scans taken on the move, at 3 Hz or more",
    "pose_correction": "wheel odometry beside the localiser",
    "motor_delay": "cmd_vel and an odometry that follows it, with starts and stops",
}
_LIMITS = {"scan_rate": (0.5, 1000.0), "range_noise": (0, 1), "pose_drift": (0, 10), "yaw_drift": (0, 1)}


def site_yaml(keys: Mapping[str, float | bool]) -> str:
    lines = ["site:", *(f"  {key}: {_written(key, value)}" for key, value in keys.items())]
    lines += [
        f"  # {key} is not measured: it takes {need}." for key, need in _UNMEASURED.items() if key not in keys
    ]
    return "\n".join([*lines, "  # A bag does not show people, radio_loss or radio_outage. Add your own."])


def _written(key: str, value: float | bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    least, most = _LIMITS.get(key, (0.0, math.inf))
    digits = 3 if key in ("scan_rate", "view", "reach") else 2
    return np.format_float_positional(min(max(value, least), most), digits, False, False, trim="-")
