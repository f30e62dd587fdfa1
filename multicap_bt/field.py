"""Run the trees on devices of your own, without ROS. Call each `tick` ten times a second of its clock."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from py_trees.behaviour import Behaviour

from multicap_bt._field import _reading as reading
from multicap_bt._field._keys import UNSIGNED, checked_key
from multicap_bt._field._planning import PlanningProcess
from multicap_bt._field._stations import (
    fitted,
    member_named,
    open_journal,
    open_recorder,
    resume_coordinator,
    start_robot,
    wired,
)
from multicap_bt._mission import load
from multicap_bt._tree_files._executive import TreeFiles, read_executive
from multicap_bt.hardware import Clock, Devices, Radio, Twist
from multicap_bt.planners import Planner
from multicap_bt.trees import BehaviourFactory, Finding, FleetView
from multicap_bt.trees._briefing import COORDINATOR

__all__ = ["Coordinator", "Robot"]


class Robot:
    """One robot of a mission file. Leaving its `with` block stops the drive and the tool.

    With a `record` folder it writes NAME.mcap there. With a `key` it signs what it sends, and obeys only what
    is signed with it. With a `journal` file, what it does out of the radio's reach outlives a restart.
    Raises InputError if the mission is not valid or has no robot of that name.
    """

    def __init__(
        self,
        mission: str | os.PathLike[str],
        name: str,
        devices: Devices,
        *,
        behaviours: Sequence[BehaviourFactory] = (),
        tree: TreeFiles = None,
        nodes: Mapping[str, Callable[..., Behaviour]] | None = None,
        record: str | os.PathLike[str] | None = None,
        key: bytes | None = None,
        journal: str | os.PathLike[str] | None = None,
    ) -> None:
        loaded, key = load(os.fspath(mission), field=True), _checked(key)
        name, changes = member_named(loaded, name).name, read_executive(tree, nodes, behaviours).of("robot")
        with ExitStack() as stack:
            jobs = stack.enter_context(closing(PlanningProcess(loaded.scenario.briefing)))
            devices = fitted(stack, loaded, name, devices, key, _path(journal))
            recorder = open_recorder(stack, loaded, name, _path(record))
            self._runner = start_robot(loaded, name, devices, jobs, changes, recorder)
            self._runner.setup()
            stack.callback(self._runner.shutdown)
            if devices.tool:
                stack.callback(devices.tool.switch, False)
            stack.callback(devices.drive.command, Twist())
            self._stack = stack.pop_all()

    def __enter__(self) -> "Robot":
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def outcome(self) -> str | None:
        """`complete`, `incomplete` or `aborted`, once the robot has been told so and has come to rest."""
        return reading.robot_outcome(self._runner)

    def tick(self) -> None:
        """Read the devices, decide, and send one drive command and one report."""
        self._runner.tick()


class Coordinator:
    """The coordinator of a mission file, at the radio address "coordinator". Use it in a `with` block.

    With a `journal` file it saves its progress, and resumes from what is there. With a `record` folder
    it writes coordinator.mcap there. `behaviours` are for its own tree. `key` is as for `Robot`, and
    the rest as for `rehearse`.
    Raises InputError if the mission is not valid or the journal cannot be used.
    """

    def __init__(
        self,
        mission: str | os.PathLike[str],
        radio: Radio,
        clock: Clock,
        *,
        journal: str | os.PathLike[str] | None = None,
        record: str | os.PathLike[str] | None = None,
        planner: str | Callable[[], Planner] | None = None,
        behaviours: Sequence[Callable[[FleetView], Behaviour]] = (),
        tree: TreeFiles = None,
        nodes: Mapping[str, Callable[..., Behaviour]] | None = None,
        key: bytes | None = None,
    ) -> None:
        loaded = load(os.fspath(mission), planner=planner, field=True)
        radio = wired(loaded, COORDINATOR, radio, clock, _checked(key))
        changes = read_executive(tree, nodes, (), behaviours).of("coordinator")
        with ExitStack() as stack:
            jobs = stack.enter_context(closing(PlanningProcess(loaded.scenario.briefing)))
            book = stack.enter_context(closing(open_journal(loaded, _path(journal))))
            recorder = open_recorder(stack, loaded, COORDINATOR, _path(record))
            self._runner = resume_coordinator(loaded, radio, clock, jobs, book, changes, recorder)
            self._runner.setup()
            stack.callback(self._runner.shutdown)
            self._stack = stack.pop_all()

    def __enter__(self) -> "Coordinator":
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def outcome(self) -> str | None:
        """`complete`, `incomplete` or `aborted`, once it has ended. Tick on until the robots know too."""
        return reading.fleet_outcome(self._runner)

    @property
    def findings(self) -> list[Finding]:
        """All that the robots' branches have noted so far."""
        return reading.findings(self._runner)

    @property
    def dropped(self) -> dict[str, int]:
        """How many messages it has refused, by the reason."""
        return dict(self._runner.fleet.post.dropped)

    def tick(self) -> None:
        self._runner.tick()


def _checked(key: bytes | None) -> bytes | None:
    if key is None:
        logging.getLogger("multicap_bt").warning(UNSIGNED)
    return checked_key(key)


def _path(place: str | os.PathLike[str] | None) -> Path | None:
    return None if place is None else Path(place)
