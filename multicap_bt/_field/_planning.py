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
from dataclasses import replace
from functools import cache
from multiprocessing.connection import wait
from typing import Any

import numpy as np

from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._occupancy import MOST_FREE, MOST_OCCUPIED
from multicap_bt.planners._paths._free_form import way_near
from multicap_bt.planners._patterns._settings import StrokeSettings
from multicap_bt.planners._sensing._eye import Eye
from multicap_bt.planners._sensing._sight import Sensor
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._scenario import Scenario, World
from multicap_bt.sim._site import ORDINARY
from multicap_bt.trees._briefing import Briefing, Limits, Member
from multicap_bt.trees._jobs import Value

# A fork inherits the loaded kernels. The child runs only planners, so other threads do no harm.
PROCESSES: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


def warm_up(briefing: Briefing) -> None:
    """Rehearse a tiny mission like it. Kernels compile or load on first use, which outlasts a tick."""
    planner = "nearest" if briefing.own_planner else briefing.planner
    _rehearse_tiny(briefing.is_floor, any(m.body.motion == "car" for m in briefing.team), planner)


@cache
def _rehearse_tiny(is_floor: bool, has_car: bool, planner: str) -> None:
    free = np.ones((6, 9), bool)
    free[2, 3] = free[3:, 6] = False
    layout, body = Layout(Frame(), 0.5, 6, 9, 6), Body("diff", 0.15, 0.5, 1.0, 4.0, 4.0, 0.1, 3.0, 90, 0.05)
    other = replace(body, motion="car") if has_car else body
    team = Member("a", body, (0.25, 0.25, 0.0)), Member("b", other, (1.25, 0.25, 0.0))
    briefing = Briefing("", layout, np.zeros(layout.fine_shape, bool), team, planner, 4, Limits(mission=12.0))
    briefing = replace(briefing, sweep=StrokeSettings() if is_floor else None)
    world = World(free, 0.5, Frame(), by_cell=False)
    rehearse(Scenario(world, briefing))
    # Scan matching and steering aside run only once the pose has shown an error.
    site = replace(ORDINARY, people=0, radio_loss=0.0, pose_drift=0.1, reach=None)
    rehearse(Scenario(world, replace(briefing, limits=Limits(mission=4.0)), site=site))
    _check_lidar(body)
    if is_floor:  # a detour, which so small a mission may not need
        pixels = np.full((9, 9), MOST_FREE, np.int8)
        pixels[4, 4] = MOST_OCCUPIED
        way_near(pixels, (2.0, 4.5), (7.0, 4.5), 1.0, 3)


def _check_lidar(body: Body) -> None:
    """A scan with no returns, with and without one before it."""
    bearings, pose, sensor = np.linspace(-3.0, 3.0, 90), (1.0, 1.0, 0.0), Sensor((0.0, 0.0), 3.0, 0.0)
    eye, chart = Eye(body), (np.zeros((9, 9), np.int8), 0.5)
    for distance in (np.inf, 1.0, np.inf):
        eye.glance(bearings, np.full(90, distance), 0.0, pose)
        eye.look(np.array([pose]), sensor, (0.0, pose, 0.0), chart)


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
