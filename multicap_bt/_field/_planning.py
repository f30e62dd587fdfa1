"""Keeping compilation and long planning out of the ticks."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import cache
from multiprocessing.connection import wait

import numpy as np

from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._scenario import Scenario, World
from multicap_bt.trees._briefing import Briefing, Limits, Member
from multicap_bt.trees._jobs import Value


@cache
def warm_up() -> None:
    """Rehearse a tiny mission. Kernels compile or load on first use, which takes far longer than a tick."""
    free = np.ones((3, 4), bool)
    free[1, 1] = False
    layout, body = Layout(Frame(), 1.0, 3, 4, 8), Body("diff", 0.2, 1.0, 2.0, 4.0, 4.0, 0.2, 3.0, 90, 0.05)
    team = Member("a", body, (0.5, 0.5, 0.0)), Member("b", body, (1.5, 0.5, 0.0))
    briefing = Briefing("", layout, np.zeros(layout.fine_shape, bool), team, limits=Limits(mission=20.0))
    rehearse(Scenario(World(free, 1.0, Frame(), by_cell=False), briefing))


class PlanningProcess:
    """Runs jobs in another process: the kernels hold the GIL, so a thread would hold up the ticks.

    If that process dies, its job fails and the next job starts another.
    """

    def __init__(self) -> None:
        warm_up()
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
        # A fork inherits the loaded kernels. The child runs only planners, so other threads do no harm.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self._pool = ProcessPoolExecutor(1, context, _serve_parent)
        self._pid = self._pool.submit(os.getpid)


def _serve_parent() -> None:
    """Ctrl-C reaches the whole process group, but only the parent's end should end this process."""
    parent = multiprocessing.parent_process()
    assert parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def end_with_parent() -> None:
        wait([parent.sentinel])
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    warm_up()
