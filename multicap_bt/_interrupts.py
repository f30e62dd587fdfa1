"""Turns Ctrl-C and SIGTERM into a request to stop, so that a run is saved before the process ends."""

import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

_Result = TypeVar("_Result")

# Kernels compile during a rehearsal's first ticks, when there is no trajectory yet worth waiting for.
_STARTING_POLLS = 10
_PATIENCE = 3.0  # s; a second signal sooner than this is a double press


class _BrokenOff(BaseException):
    """Not an Exception, so that no behaviour's error handling catches it."""


class Interrupts:
    """While entered, signals are noted instead of acted on. Off the main thread it does nothing."""

    def __init__(self) -> None:
        self.received: int | None = None
        self._received_at = 0.0
        self._polls = 0
        self._breakable = False
        self._broken_off = False
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> "Interrupts":
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                # An ignored signal stays ignored, and a handler set outside Python could not be put back.
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    self._handlers[number] = signal.signal(number, self._note)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    @property
    def starting(self) -> bool:
        return self._polls <= _STARTING_POLLS

    def should_stop(self) -> bool:
        self._polls += 1
        return self.received is not None

    def run(self, work: Callable[[], _Result]) -> _Result | None:
        """Do work that polls `should_stop`, or return None if it had to be broken off.

        That happens at once while it is starting, and later only if it has ignored an earlier signal.
        """
        usual_hook = sys.unraisablehook

        def hook(unraisable: "sys.UnraisableHookArgs") -> None:
            # The compiler's callbacks cannot raise. The request then waits for the next poll instead.
            if not self._broken_off:
                usual_hook(unraisable)

        sys.unraisablehook = hook
        try:
            try:
                self._breakable = True
                return work() if self.received is None else None
            finally:
                self._breakable = False
        except BaseException:
            # An import or a compilation that is broken off may turn our exception into any other.
            if not self._broken_off:
                raise
            return None
        finally:
            sys.unraisablehook = usual_hook

    def pass_on(self) -> None:
        """After leaving, let a noted signal have its usual effect."""
        if self.received is not None:
            signal.raise_signal(self.received)

    def _note(self, number: int, _frame: object) -> None:
        if self.received is None:
            self.received, self._received_at = number, time.monotonic()
        if self._breakable and (self.starting or time.monotonic() - self._received_at > _PATIENCE):
            self._breakable, self._broken_off = False, True
            raise _BrokenOff
