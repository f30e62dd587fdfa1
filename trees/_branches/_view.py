"""What a user's branch may know in either tree."""

from abc import ABC, abstractmethod
from itertools import count

from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard

from multicap_bt.hardware._ros._wiring import ros_name
from multicap_bt.trees._briefing import Limits

_NUMBERS = count(1)  # py_trees has one blackboard for the whole process


class StationView(ABC):
    def __init__(self, name: str, limits: Limits) -> None:
        self._namespace, self._limits = f"/{ros_name(name)}_{next(_NUMBERS)}", limits

    @property
    def namespace(self) -> str:
        """For py_trees' blackboard. It is this station's alone, and is emptied when that shuts down."""
        return self._namespace

    @property
    @abstractmethod
    def time(self) -> float: ...

    @property
    @abstractmethod
    def elapsed(self) -> float: ...

    def _empty_blackboard(self, root: Behaviour) -> None:
        inside = f"{self._namespace}/"
        for shelf in Blackboard.storage, Blackboard.metadata:
            for key in [key for key in shelf if key.startswith(inside)]:
                del shelf[key]
        for node in root.iterate():
            for client in node.blackboards:
                if f"{client.namespace}/".startswith(inside):
                    Blackboard.clients.pop(client.unique_identifier, None)
