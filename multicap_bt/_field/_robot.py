"""multicap robot: one robot's tree on its ROS 2 drivers."""

import json
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from multicap_bt._errors import InputError
from multicap_bt._field import _reading as reading
from multicap_bt._field._dead_man import DeadMan
from multicap_bt._field._health import PERIOD, Diagnostics, Health, TroubleLog
from multicap_bt._field._meter import Meter
from multicap_bt._field._node import Metronome, Node
from multicap_bt._field._planning import PlanningProcess
from multicap_bt._field._stations import fitted, keep_tree, open_recorder, start_robot
from multicap_bt._field._watching import watchable_tick
from multicap_bt._mission import Mission
from multicap_bt._recording._plan import Detail
from multicap_bt._recording._recorder import Recorder
from multicap_bt.hardware._ros._actuators import Actuators
from multicap_bt.hardware._ros._radio import RosRadio
from multicap_bt.hardware._ros._rig import Sensors
from multicap_bt.hardware._ros._wiring import Wiring, ros_name
from multicap_bt.trees._briefing import COORDINATOR, Member
from multicap_bt.trees._editing._blueprint import TreeChanges
from multicap_bt.trees._robot._runner import RobotRunner

_DISCOVERY = 2.0  # s after the start in which a silent topic is not worth a warning
_RECENT = 100  # ticks


def run_robot(
    mission: Mission,
    member: Member,
    folder: Path,
    detail: Detail | None,
    changes: TreeChanges,
    key: bytes | None,
    ros_args: Sequence[str],
) -> str | None:
    """Returns the mission's outcome, or None if a signal came first."""
    name, wiring, briefing = member.name, mission.network.wiring(member.name), mission.scenario.briefing
    journal = folder / f"{ros_name(name)}.journal.sqlite" if briefing.limits.alone else None
    node_name = f"multicap_{ros_name(name)}"
    keep_tree(folder, "robot", changes)
    with ExitStack() as stack:
        dead_man = stack.enter_context(closing(DeadMan(node_name, wiring, ros_args)))
        jobs = stack.enter_context(closing(PlanningProcess(briefing)))
        node = stack.enter_context(Node(node_name, wiring.namespace, ros_args))
        node.catch_signals()
        sensors = open_sensors(node, wiring, member)
        teammates = [other.name for other in briefing.team if other is not member]
        radio = RosRadio(node.ros, mission.network.fleet, name, [COORDINATOR, *teammates])
        recorder = open_recorder(stack, mission, name, folder, detail, node.clock.is_simulated)
        with Actuators(node.ros, node.clock.stamp, wiring) as actuators:
            dead_man.arm(actuators, node.clock)
            node.await_clock()
            node.await_topics(sensors.are_heard)
            devices = fitted(stack, mission, name, sensors.devices(actuators, radio), key, journal)
            runner = start_robot(mission, name, devices, jobs, changes, recorder)
            stack.callback(runner.shutdown)
            runner.tick_tree = watchable_tick(node, runner.root, runner.setup)
            meter = Meter(node.clock, radio, runner.robot.senses.motion.lag)
            watch = _Watch(node, name, runner, sensors, meter, recorder)
            node.log.info(
                f"{name} is ready for the mission {briefing.mission_id}."
                + (f" It records to {recorder.path}." if recorder else "")
            )
            for _ in node.ticks(until=lambda: reading.robot_outcome(runner) is not None):
                with meter.tick():
                    runner.tick()
                    dead_man.beat()
                    watch.tick()
        with suppress(OSError):  # the mission's outcome does not depend on it
            figures = json.dumps({"version": 1, **meter.figures()}, indent=2)
            figures_file(folder, name).write_text(figures + "\n")
        outcome = reading.robot_outcome(runner)
        node.log.info(f"{name} has stopped" + (f": the mission is {outcome}." if outcome else "."))
        return outcome


def figures_file(folder: Path, name: str) -> Path:
    return folder / f"{ros_name(name)}.figures.json"


def open_sensors(node: Node, wiring: Wiring, member: Member) -> Sensors:
    try:
        return Sensors(node.ros, node.clock, wiring, member.body.lidar_beams, member.body.lidar_range)
    except ImportError as error:
        raise InputError(
            f"robot {member.name}: ros.pose_source is tf, which needs tf2_msgs ({error}). "
            "Install ros-DISTRO-tf2-msgs, or take the pose from a topic."
        ) from None


class _Watch:
    def __init__(
        self,
        node: Node,
        name: str,
        runner: RobotRunner,
        sensors: Sensors,
        meter: Meter,
        recorder: Recorder | None,
    ) -> None:
        self._recorder = recorder
        self._clock, self._runner, self._sensors, self._meter = node.clock, runner, sensors, meter
        self._diagnostics, self._log = Diagnostics(node, name), TroubleLog(node)
        self._is_due, self._from = Metronome(PERIOD), node.clock.now() + _DISCOVERY

    def tick(self) -> None:
        now = self._clock.now()
        if now < self._from or not self._is_due(now):
            return
        troubles, problems = reading.robot_troubles(self._runner), self._sensors.problems
        self._log.update(troubles + problems)
        if self._recorder and self._recorder.error:
            problems.append(self._recorder.error)
        health = Health(
            "tree",
            "ERROR" if troubles else "WARN" if problems else "OK",
            "; ".join(troubles + problems) or "All is well",
            self._meter.figures(_RECENT),
        )
        self._diagnostics.publish([health])
