"""What the doctor has to say about one subject."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Remark:
    level: Literal["ok", "warning", "problem"]
    subject: str
    text: str  # with the mend, unless all is well


def good(subject: str, text: str) -> Remark:
    return Remark("ok", subject, text)


def warning(subject: str, text: str) -> Remark:
    return Remark("warning", subject, text)


def problem(subject: str, text: str) -> Remark:
    return Remark("problem", subject, text)
