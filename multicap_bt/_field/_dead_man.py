"""Stopping the base from another process, when the robot's own is killed, segfaults or hangs."""

import math
import os
import signal
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

from builtin_interfaces.msg import Time

from multicap_bt._errors import InputError
from multicap_bt._field._node import ENDING, Node
from multicap_bt._field._planning import PROCESSES
from multicap_bt.hardware._ros._actuators import Actuators
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.hardware._ros._wiring import Wiring

_POLL = 0.05  # s
_HUNG_AFTER = 0.5  # s without a tick
_INSISTS_FOR = 1.0  # s, since a base that listens with best effort may miss a message
_GRACE = 2.0  # s


class DeadMan:
    """Many simulated bases, and some real ones, keep to their last command for ever.

    Make it before ROS is started in this process, which it forks.
    """

    def __init__(self, name: str, wiring: Wiring, ros_args: Sequence[str]) -> None:
        self._wiring = wiring
        self._beat = PROCESSES.RawArray("d", [math.inf, 0.0])  # the last tick's monotonic and ROS times
        theirs, self._pipe = PROCESSES.Pipe(duplex=False)
        arguments = f"{name}_dead_man", wiring.namespace, ros_args, os.getpid(), theirs, self._beat
        self._process = PROCESSES.Process(target=_stand_by, args=arguments)
        self._process.start()

    def arm(self, actuators: Actuators, clock: RosClock) -> None:
        """It takes the topics from the node, where every remapping rule has been applied."""
        self._clock = clock
        drive, tool = actuators.topics
        self._pipe.send((replace(self._wiring, cmd_vel=drive, tool=tool), clock.is_simulated))

    def beat(self) -> None:
        self._beat[:] = time.monotonic(), self._clock.ros_seconds()

    def close(self) -> None:
        with suppress(OSError):
            self._pipe.send(None)
        self._process.join(_GRACE)
        self._process.kill()
        self._process.join()


def _stand_by(
    name: str, namespace: str, ros_args: Sequence[str], parent: int, pipe: Connection, beat: Any
) -> None:
    for number in ENDING:  # they are sent to the whole group, and it must be the last to go
        signal.signal(number, signal.SIG_IGN)
    # The node is made at once, since DDS may take seconds to find it.
    with suppress(InputError, EOFError), Node(name, namespace, ros_args, is_remapped=False) as node:
        while not pipe.poll(_POLL):
            if os.getppid() != parent:
                return
        if orders := pipe.recv():
            wiring, is_simulated = orders
            _watch(node, wiring, is_simulated, parent, pipe, beat)


def _watch(node: Node, wiring: Wiring, is_simulated: bool, parent: int, pipe: Connection, beat: Any) -> None:
    def stamp() -> Any:
        seconds = beat[1] if is_simulated else time.time()
        return Time(sec=int(seconds), nanosec=int(seconds % 1 * 1e9))

    actuators = Actuators(node.ros, stamp, wiring)
    while not pipe.poll(_POLL) and os.getppid() == parent:
        # Simulated time may stand still, and the ticks with it.
        if not is_simulated and time.monotonic() - beat[0] > _HUNG_AFTER:
            actuators.stop()
    until = time.monotonic() + _INSISTS_FOR
    while os.getppid() != parent and time.monotonic() < until:
        actuators.stop()
        time.sleep(_POLL)
