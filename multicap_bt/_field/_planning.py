"""Keeping long planning out of the ticks."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from multicap_bt.sim._warm_up import warm_up
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._jobs import Value

# A fork inherits the loaded kernels. The child runs only planners, so other threads do no harm.
PROCESSES: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class PlanningProcess:
    """Runs jobs in another process: the kernels hold the GIL, so a thread would hold up the ticks.

    If that process dies, its job fails and the next job starts another.
    """

    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        warm_up(briefing)
        self._start()
        self._pid.result()

    def submit(self, work: Callable[[], Value], /) -> Future[Value]:
        try:
            return self._pool.submit(work)
        except BrokenProcessPool:
            self._start()
            return self._pool.submit(work)

    def close(self) -> None:
        """It does not wait for a job to finish."""
        for child in multiprocessing.active_children():
            with suppress(BrokenProcessPool):
                if child.pid == self._pid.result():
                    child.kill()
        self._pool.shutdown(cancel_futures=True)

    def _start(self) -> None:
        self._pool = ProcessPoolExecutor(1, PROCESSES, _serve_parent, (self._briefing,))
        self._pid = self._pool.submit(os.getpid)


def _serve_parent(briefing: Briefing) -> None:
    """Ctrl-C reaches the whole process group, but only the parent's end should end this process."""
    parent = multiprocessing.parent_process()
    assert parent
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def end_with_parent() -> None:
        wait([parent.sentinel])
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    warm_up(briefing)
