"""Planning that may outlast a tick: a leaf starts it, and polls it on later ticks."""

from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

Value = TypeVar("Value")
Value_co = TypeVar("Value_co", covariant=True)


class Job(Protocol[Value_co]):
    def done(self) -> bool: ...

    def result(self) -> Value_co: ...


class Jobs(Protocol):
    """A `concurrent.futures` executor fits. The work must be given copies of what it reads."""

    def submit(self, work: Callable[[], Value], /) -> Job[Value]: ...


class JobSlot(Generic[Value]):
    """At most one job at a time. No job's result is None."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._job: Job[Value] | None = None

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def start(self, work: Callable[[], Value]) -> None:
        self._job = self._jobs.submit(work)

    def poll(self) -> Value | None:
        """The result, once, when the job is done. It raises what the job raised."""
        if not self._job or not self._job.done():
            return None
        job, self._job = self._job, None
        return job.result()

    def drop(self) -> None:
        self._job = None


class Memo(Generic[Value]):
    """Planning that fits in a tick, and is done again only when what it rests on has changed."""

    def __init__(self) -> None:
        self._kept: tuple[object, Value] | None = None

    def get(self, basis: object, work: Callable[[], Value]) -> Value:
        if not self._kept or basis != self._kept[0]:
            self._kept = basis, work()
        return self._kept[1]
