"""Planning that may outlast a tick: a leaf starts it, and polls it on later ticks."""

from collections.abc import Callable
from typing import Protocol, TypeVar

Value = TypeVar("Value")
Value_co = TypeVar("Value_co", covariant=True)


class Job(Protocol[Value_co]):
    def done(self) -> bool: ...

    def result(self) -> Value_co: ...


class Jobs(Protocol):
    """A `concurrent.futures` executor fits. The work must be given copies of what it reads."""

    def submit(self, work: Callable[[], Value], /) -> Job[Value]: ...
