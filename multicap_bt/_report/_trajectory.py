"""trajectory.csv."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from multicap_bt.sim._judging._metrics import POSE_DECIMALS
from multicap_bt.sim._scenario import Record

_SAMPLES_AT_ONCE = 1000


def write_trajectory(path: Path, names: Sequence[str], record: Record) -> None:
    # One format call per sample is several times quicker than a csv.writer row per robot.
    pose = f",%.{POSE_DECIMALS}f" * 3
    template = "".join(f"%.3f,{_field(name).replace('%', '%%')}{pose}\n" for name in names)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("t,robot,x,y,yaw\n")
        for begin in range(0, len(record.times), _SAMPLES_AT_ONCE):
            chunk = slice(begin, begin + _SAMPLES_AT_ONCE)
            poses = record.poses[chunk].round(POSE_DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0
            rows = np.insert(poses, 0, record.times[chunk, None], axis=2).reshape(len(poses), -1)
            file.writelines(template % tuple(row) for row in rows.tolist())


def _field(text: str) -> str:
    line = io.StringIO()
    csv.writer(line).writerow([text])
    return line.getvalue().removesuffix("\r\n")
