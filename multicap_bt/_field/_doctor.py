"""multicap doctor: listen to a robot's topics for a few seconds, and say what would spoil a mission.

It creates no publisher that a base or the coordinator reads, so it can move nothing.
"""

import math
import os
import time
from collections.abc import Iterator, Sequence
from functools import partial

from std_msgs.msg import String

from multicap_bt._field._checkup import Checkup
from multicap_bt._field._graph import check_listeners, check_publishers
from multicap_bt._field._node import Node
from multicap_bt._field._remarks import Remark, good, problem, warning
from multicap_bt._field._robot import open_sensors
from multicap_bt._mission import Mission
from multicap_bt.hardware._ros._inbox import Inbox, LiveTopics, best_effort
from multicap_bt.hardware._ros._topics import BOOL, TWIST, TWIST_STAMPED
from multicap_bt.hardware._ros._wiring import ros_name
from multicap_bt.trees._briefing import Member
from multicap_bt.trees._radio._bulletins import STATUS, Status, decode

_DISCOVERY = 10.0  # s, at most, for DDS to find what is there
_POLL = 0.02  # s
_MOST_SKEW = 1.0  # s between machines


def examine(mission: Mission, member: Member, seconds: float, ros_args: Sequence[str]) -> list[Remark]:
    wiring = mission.network.wiring(member.name)
    with Node(f"multicap_doctor_{ros_name(member.name)}", wiring.namespace, ros_args) as node:
        patient = _Patient(node, mission, member)
        patient.listen(seconds)
        return list(patient.remarks())


class _Patient:
    def __init__(self, node: Node, mission: Mission, member: Member) -> None:
        self._node, self._mission = node, mission
        self._wiring = wiring = mission.network.wiring(member.name)
        sensors = open_sensors(node, wiring, member)
        self._checkup = Checkup(LiveTopics(node.ros), node.clock, sensors, wiring, member)
        self._status_in = Inbox(node.ros, String, f"{mission.network.fleet}/{STATUS}", best_effort(10))
        self._status: Status | None = None
        self._skew = math.inf

    def listen(self, seconds: float) -> None:
        """For so long after everything needed has been heard, or after DDS has had time to find it."""
        began, checkup = time.monotonic(), self._checkup
        while time.monotonic() - began < min(_DISCOVERY, 2 * seconds) and not (
            checkup.scan and checkup.pose and self._status
        ):
            self._poll()
        checkup.forget_times()
        began = time.monotonic()
        while time.monotonic() - began < seconds:
            self._poll()

    def remarks(self) -> Iterator[Remark]:
        node, wiring = self._node, self._wiring
        yield self._time()
        yield from self._checkup.remarks(partial(check_publishers, node))
        yield from self._checkup.place(self._mission.scenario.briefing)
        velocity = TWIST_STAMPED if wiring.cmd_vel_stamped else TWIST
        yield from check_listeners(node, "cmd_vel", wiring.cmd_vel, velocity, is_needed=True)
        if wiring.tool:
            yield from check_listeners(node, "tool", wiring.tool, BOOL, is_needed=False)
        yield from self._coordinator()

    def _poll(self) -> None:
        until = time.monotonic() + _POLL
        while time.monotonic() < until:
            self._node.spin(until - time.monotonic())
        self._checkup.hear()
        self._checkup.read()
        for message in self._status_in.take():
            if status := decode(Status, message):
                self._status = status
                self._skew = min(self._skew, status.time - self._node.clock.ros_seconds(), key=abs)

    def _time(self) -> Remark:
        clock, has_topic = self._node.clock, self._node.ros.count_publishers("/clock") > 0
        if clock.is_simulated and not clock.ros_seconds():
            return problem(
                "clock", "use_sim_time is set, but /clock is silent. Start the simulator, or unset it."
            )
        if has_topic and not clock.is_simulated:
            return warning(
                "clock", "something publishes /clock. In a simulator, add --ros-args -p use_sim_time:=true."
            )
        return good("clock", "simulated, from /clock" if clock.is_simulated else "the system's")

    def _coordinator(self) -> Iterator[Remark]:
        status, own = self._status, self._mission.scenario.briefing.mission_id
        if not status:
            yield problem(
                "coordinator",
                f"nothing is heard on {self._status_in.topic}. Start `multicap coordinator`, on a "
                f"network that passes DDS, with ROS_DOMAIN_ID={os.environ.get('ROS_DOMAIN_ID', 0)} and the "
                "same ros.fleet as here.",
            )
            return
        if status.mission != own:
            mend = "Copy the same mission file to every machine."
            yield problem("coordinator", f"it runs the mission {status.mission}, and this is {own}. {mend}")
        else:
            yield good("coordinator", f"it runs this mission, which is {status.phase}")
        if abs(self._skew) > _MOST_SKEW:
            yield warning(
                "skew",
                f"the coordinator's clock is {abs(self._skew):.1f} s "
                f"{'ahead of' if self._skew > 0 else 'behind'} this one. "
                "The trees do not mind, but tf and recordings do. Synchronise them with chrony.",
            )
