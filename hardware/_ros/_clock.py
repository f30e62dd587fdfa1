"""A clock that never goes back, and the messages' stamps on it."""

import time
from typing import Any


class RosClock:
    """With `use_sim_time` it follows /clock. Otherwise it runs steadily on from the system's time at start.

    Releases expire on it, so it must not follow NTP or an operator who sets the date.
    """

    def __init__(self, node: Any) -> None:
        self._ros = node.get_clock()
        self.is_simulated = bool(node.get_parameter("use_sim_time").value)
        self._offset = 0.0 if self.is_simulated else time.time() - time.monotonic()
        self._last = 0.0

    def now(self) -> float:
        source = self.ros_seconds() if self.is_simulated else time.monotonic()
        if source + self._offset < self._last:  # the simulator was reset
            self._offset = self._last - source
        self._last = max(source + self._offset, self._last)
        return self._last

    def ros_seconds(self) -> float:
        return self._ros.now().nanoseconds / 1e9

    def stamp(self) -> Any:
        """The present, for a message's header."""
        return self._ros.now().to_msg()

    def time_of(self, stamp: Any) -> float:
        """A header's stamp on this clock. Convert it once, when the message arrives."""
        age = (self._ros.now().nanoseconds - stamp.sec * 10**9 - stamp.nanosec) / 1e9
        return self.now() - age
