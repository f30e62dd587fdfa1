"""Health, on /diagnostics and in the log."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from multicap_bt._field._node import Node
from multicap_bt.hardware._ros._inbox import reliable

PERIOD = 1.0  # s


@dataclass(frozen=True)
class Health:
    part: str
    level: Literal["OK", "WARN", "ERROR"]
    message: str
    values: Mapping[str, object] = field(default_factory=dict)


class Diagnostics:
    def __init__(self, node: Node, station: str) -> None:
        self._node, self._station = node, station
        self._publisher = node.ros.create_publisher(DiagnosticArray, "/diagnostics", reliable())

    def publish(self, parts: Iterable[Health]) -> None:
        array = DiagnosticArray()
        array.header.stamp = self._node.clock.stamp()
        array.status = [
            DiagnosticStatus(
                level=getattr(DiagnosticStatus, health.level),
                name=f"multicap {self._station}: {health.part}",
                message=health.message,
                hardware_id=self._station,
                values=[KeyValue(key=key, value=str(value)) for key, value in health.values.items()],
            )
            for health in parts
        ]
        self._publisher.publish(array)


class TroubleLog:
    """Says when a trouble begins, and when the last one ends, instead of on every tick."""

    def __init__(self, node: Node) -> None:
        self._log = node.log
        self._told: list[str] = []

    def update(self, troubles: list[str]) -> None:
        for trouble in troubles:
            if trouble not in self._told:
                self._log.warning(trouble)
        if self._told and not troubles:
            self._log.info("All is well again.")
        self._told = troubles
