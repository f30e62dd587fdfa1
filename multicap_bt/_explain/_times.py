"""Moments as people write and read them."""

import math
import re
from datetime import datetime, timedelta

from multicap_bt._errors import InputError
from multicap_bt._recording._recording import Recording

_AFTER_THE_END = 0.5  # s; a time that was rounded up is still in the run


def read_moment(text: str, recording: Recording) -> float:
    """Seconds from the mission's start, or a time of day in this computer's zone."""
    span = f"{seconds(recording.start)} to {seconds(recording.end)}"
    if recording.wall is not None:
        span += f" ({time_of_day(recording, recording.start)} to {time_of_day(recording, recording.end)})"
    if match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", text.strip()):
        if recording.wall is None:
            raise InputError(f"--at {text}: a rehearsal has no time of day. Give seconds, from {span}.")
        start = datetime.fromtimestamp(recording.wall + recording.start)
        then = start.replace(hour=int(match[1]), minute=int(match[2]), second=0, microsecond=0)
        then += timedelta(seconds=float(match[3] or 0))
        if then < start - timedelta(seconds=1 if match[3] else 60):
            then += timedelta(days=1)
        time = max(then.timestamp() - recording.wall, recording.start)
    else:
        try:
            time = float(text.strip().removesuffix("s"))
        except ValueError:
            time = math.nan
        if math.isnan(time):
            raise InputError(
                f"--at {text!r:.40} is not a time. Give seconds, as in 25, or a time of day, as in 14:03."
            )
    if not recording.start - _AFTER_THE_END <= time <= recording.end + _AFTER_THE_END:
        raise InputError(f"--at {text:.40}: the recording runs from {span}. Give a time within that.")
    return min(max(time, recording.start), recording.end)


def seconds(time: float) -> str:
    return f"{time + 0.0:.1f} s".replace("-0.0", "0.0")


def time_of_day(recording: Recording, time: float) -> str | None:
    return None if recording.wall is None else f"{datetime.fromtimestamp(recording.wall + time):%H:%M:%S}"
