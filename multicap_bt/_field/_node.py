"""One ROS 2 node, its beat of ten ticks a second, and how it is asked to end."""

import gc
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from multicap_bt._errors import InputError
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.trees._briefing import TICK

ENDING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)

_POLL = 0.05  # s of wall time
_HUNG_AFTER = 1  # s that a tick may go on once the node is asked to end
_CLOCK_PATIENCE = _DISCOVERY = 5.0  # s of wall time


class Node:
    """rclpy's own signal handlers would shut ROS down before the drive had been told to stop."""

    def __init__(self, name: str, namespace: str, ros_args: Sequence[str], is_remapped: bool = True) -> None:
        self._context = rclpy.Context()
        try:
            rclpy.init(
                args=[*ros_args], context=self._context, signal_handler_options=SignalHandlerOptions.NO
            )
            self.ros = rclpy.create_node(
                name, namespace=namespace, context=self._context, use_global_arguments=is_remapped
            )
        except (RuntimeError, rclpy.exceptions.ParameterException) as error:
            cause = str(error).split(", at /")[0].strip()
            raise InputError(
                f"ROS 2 did not start: {cause}. Check what follows --ros-args, and the ROS_* variables."
            ) from None
        self.clock, self.log = RosClock(self.ros), self.ros.get_logger()
        self.is_asked_to_end = self._is_ticking = False
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.ros)
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> "Node":
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown()
        self.ros.destroy_node()
        self._context.try_shutdown()
        signal.alarm(0)
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def catch_signals(self) -> None:
        """From now on a signal ends `ticks`. One that is ignored, as under nohup, stays ignored."""
        self._handlers[signal.SIGALRM] = signal.signal(signal.SIGALRM, self._break_off)
        for number in ENDING:
            if signal.getsignal(number) is not signal.SIG_IGN:
                self._handlers[number] = signal.signal(number, self._ask_to_end)

    def spin(self, seconds: float) -> None:
        """Serve one callback, such as /clock's or a service's, waiting at most this long for one."""
        self._executor.spin_once(timeout_sec=max(seconds, 0.0))

    def await_clock(self) -> None:
        """Simulated time stands at zero until /clock is first heard."""
        warn_at = time.monotonic() + _CLOCK_PATIENCE
        while not self.clock.ros_seconds() and not self.is_asked_to_end:
            self.spin(_POLL)
            if time.monotonic() > warn_at:
                self.log.warning("use_sim_time is set, but nothing publishes /clock. Start the simulator.")
                warn_at = float("inf")

    def await_topics(self, are_heard: Callable[[], bool]) -> None:
        """DDS takes seconds to find a publisher, which should not be reported as a device that failed."""
        deadline = time.monotonic() + _DISCOVERY
        while not (are_heard() or self.is_asked_to_end) and time.monotonic() < deadline:
            self.spin(_POLL)

    def ticks(self, until: Callable[[], bool]) -> Iterator[None]:
        """A tick that comes late is not made up for with a burst of them."""
        gc.collect()
        gc.freeze()  # so that no full collection of all that is loaded falls within a tick
        due = self.clock.now()
        while not (self.is_asked_to_end or until()):
            now = self.clock.now()
            if now < due - 1e-6:
                self.spin(_POLL if self.clock.is_simulated else min(due - now, _POLL))
                continue
            due = (due if now - due < TICK / 2 else now) + TICK
            self._is_ticking = True
            try:
                yield
            finally:
                self._is_ticking = False

    def _ask_to_end(self, _number: int, _frame: object) -> None:
        if not self.is_asked_to_end:
            self.is_asked_to_end = True
            signal.alarm(_HUNG_AFTER)

    def _break_off(self, _number: int, _frame: object) -> None:
        if self._is_ticking:
            raise KeyboardInterrupt


class Metronome:
    """True once in each period of a clock."""

    def __init__(self, period: float) -> None:
        self._period, self._last = period, float("-inf")

    def __call__(self, now: float) -> bool:
        if is_due := now - self._last >= self._period - 1e-6:
            self._last = now
        return is_due
