"""One rehearsal of a plan, stopped if it hangs, and its verdict."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._judging._terrain import time_cap
from multicap_bt.sim._judging._verdict import Breach, judge
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._scenario import Progress, Scenario

_OVERTIME = 30.0  # simulated s past the cap, in which the mission's own time limit should end it
# Of processor time for one simulated second, so a busy machine never trips it. The first compiles kernels.
_FROZEN_AFTER = 300.0


@dataclass(frozen=True)
class Trial:
    """The figures are None for a run that raised or froze."""

    seed: int
    faults: list[str]  # the kinds of those that began before the run ended
    failures: list[Breach]
    outcome: str | None = None
    contacts: int = 0
    covered_fraction: float | None = None
    coverage_time_s: float | None = None
    duration_s: float | None = None


class _Frozen(BaseException):
    """Not an Exception, so that the trees' own error handling cannot catch it."""


def try_out(scenario: Scenario) -> Trial:
    end, now = time_cap(scenario) + _OVERTIME, 0.0

    def begun(time: float) -> list[str]:
        return [fault.kind for fault in scenario.faults if fault.at <= time]

    def on_progress(progress: Progress) -> None:
        nonlocal now
        now = progress.time
        wind_up()

    try:
        with _watchdog() as wind_up:
            record = rehearse(scenario, on_progress=on_progress, should_stop=lambda: now >= end)
        metrics = measure(scenario, record)
    except _Frozen:
        return Trial(
            scenario.seed, begun(now), [Breach("hang", f"a tick soon after {now:g} s never returned")]
        )
    except Exception as error:
        return Trial(scenario.seed, begun(now), judge(scenario, error))
    return Trial(
        scenario.seed,
        begun(metrics.duration_s),
        judge(scenario, record, metrics),
        record.outcome,
        metrics.collisions,
        metrics.covered_fraction,
        round(metrics.coverage_time_s, 3),
        round(metrics.duration_s, 3),
    )


@contextmanager
def _watchdog() -> Iterator[Callable[[], object]]:
    """Raises _Frozen unless it is wound up in time. It needs a POSIX timer and the main thread."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield lambda: None
        return

    def bark(*_: object) -> None:
        raise _Frozen

    usual = signal.signal(signal.SIGVTALRM, bark)
    signal.setitimer(signal.ITIMER_VIRTUAL, _FROZEN_AFTER)
    try:
        yield lambda: signal.setitimer(signal.ITIMER_VIRTUAL, _FROZEN_AFTER)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, usual)
