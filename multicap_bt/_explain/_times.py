"""Moments as people write and read them. Every time that is printed can be read back."""

import math
import re
from datetime import datetime, timedelta, tzinfo

from multicap_bt._errors import InputError
from multicap_bt._recording._recording import Recording

_NUMBER = r"(\d{1,9}(?:[.,]\d{1,9})?)"
_SPAN = re.compile(
    rf"(?:{_NUMBER} ?(?:h|hrs?|hours?) ?)?(?:{_NUMBER} ?(?:m|mins?|minutes?) ?)?"
    rf"(?:{_NUMBER} ?(?:s|secs?|seconds?))?"
)
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?(\.\d{1,9})?")
_FORMS = "Write it as 150, 2 min 30 s or 2:30, or for a field run as a time of day, such as 14:03."


def read_moment(text: str, recording: Recording, zone: tzinfo | None = None) -> float:
    """Seconds from the mission's start. A time of day is in `zone`, by default this computer's."""
    words = re.sub(r" ?\([\d:]+\)$", "", " ".join(text[:100].lower().split()))
    readings = _readings(words, recording, zone)
    if not readings:
        raise InputError(f"{text!r:.40} is not a time. {_FORMS}")
    for time, rounding in readings:
        if recording.start - rounding <= time <= recording.end + rounding:
            return min(max(time, recording.start), recording.end)
    ends = recording.start, recording.end
    span = " to ".join(map(seconds, ends))
    if recording.wall is not None:
        span += " ({} to {})".format(*(time_of_day(recording, end, zone) for end in ends))
    raise InputError(f"{words:.40} is not in the recording, which runs from {span}.")


def _readings(words: str, recording: Recording, zone: tzinfo | None) -> list[tuple[float, float]]:
    """What it may mean, likeliest first, each with the seconds by which it may have been rounded."""
    if clock := _CLOCK.fullmatch(words):
        first, second, fraction = int(clock[1]), int(clock[2]), float(clock[4] or 0)
        elapsed = first * 60 + second if clock[3] is None else first * 3600 + second * 60 + int(clock[3])
        readings = [(elapsed + fraction, 0.5)]
        if recording.wall is not None and first < 24 and (clock[3] or not clock[4]):
            start = datetime.fromtimestamp(recording.wall + recording.start, zone)
            then = start.replace(hour=first, minute=second, second=int(clock[3] or 0), microsecond=0)
            if then < start - timedelta(seconds=1 if clock[3] else 60):
                then += timedelta(days=1)
            readings.insert(0, (max(then.timestamp() + fraction - recording.wall, recording.start), 0.5))
        return readings
    if words and (span := _SPAN.fullmatch(words)) and not re.search(r",\d{3}\b", words):  # 1,250 is ambiguous
        parts = [float((part or "0").replace(",", ".")) for part in span.groups()]
        return [(3600 * parts[0] + 60 * parts[1] + parts[2], 30.0 if span[1] and not span[3] else 0.5)]
    try:
        time = float(re.sub(r",(?=\d\d?$)", ".", words.removesuffix("s").strip()))
    except ValueError:
        return []
    return [] if math.isnan(time) else [(time, 0.5)]


def seconds(time: float) -> str:
    return f"{time + 0.0:.1f} s".replace("-0.0", "0.0")


def time_of_day(recording: Recording, time: float, zone: tzinfo | None = None) -> str | None:
    if recording.wall is None:
        return None
    return f"{datetime.fromtimestamp(recording.wall + time, zone):%H:%M:%S}"
