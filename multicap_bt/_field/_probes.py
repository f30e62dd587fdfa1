"""The pre-flight checks of one topic: that it is there, of the right type and QoS, fast and fresh."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Any, Literal

from rclpy.duration import Duration
from rclpy.qos import QoSCompatibility, qos_check_compatible

from multicap_bt._field._node import Node
from multicap_bt.hardware._ros._inbox import EventInbox, Inbox, best_effort, reliable

# A reading is stale at 0.35 s. Its period and its delay share that.
_LONGEST_PERIOD = 0.21
_MOST_DELAY = 0.2
_MOST_EARLY = 0.1
_OTHER_CLOCK = 2.0  # s; no driver is this slow
_FOR_EVER = Duration(nanoseconds=2**63 - 1)
_MAY_BE_NONE = ("imu", "battery", "tool", "emergency_stop")
_SWITCH = {
    ("scan", "sensor_msgs/msg/PointCloud2"): "Name it under ros.cloud instead.",
    ("cloud", "sensor_msgs/msg/LaserScan"): "Name it under ros.scan instead.",
    (
        "odom",
        "geometry_msgs/msg/PoseWithCovarianceStamped",
    ): "Name it under ros.pose, with `pose_source: pose`.",
    ("pose", "nav_msgs/msg/Odometry"): "Name it under ros.odom, with `pose_source: odometry`.",
    ("cmd_vel", "geometry_msgs/msg/TwistStamped"): "Set ros.cmd_vel_stamped to true.",
    ("cmd_vel", "geometry_msgs/msg/Twist"): "Set ros.cmd_vel_stamped to false.",
}


@dataclass(frozen=True)
class Finding:
    level: Literal["ok", "warning", "problem"]
    subject: str
    text: str  # with the mend, unless all is well


def good(subject: str, text: str) -> Finding:
    return Finding("ok", subject, text)


def warning(subject: str, text: str) -> Finding:
    return Finding("warning", subject, text)


def problem(subject: str, text: str) -> Finding:
    return Finding("problem", subject, text)


class Probe:
    """Listens beside a driver, with a deeper queue, to time the messages."""

    def __init__(self, node: Node, key: str, driver: Inbox) -> None:
        self.node, self.key, self.topic, self.kind = node, key, driver.topic, driver.kind
        self.last: Any = None
        self.stamps: list[float] = []
        self.delays: list[float] = []
        if isinstance(driver, EventInbox):
            self._inbox: Inbox = EventInbox(node.ros, self.kind, self.topic)
        else:
            self._inbox = Inbox(node.ros, self.kind, self.topic, best_effort(50))

    def poll(self) -> None:
        for message in self._inbox.take():
            self.last = message
            if hasattr(message, "header"):
                self.stamps.append(message.header.stamp.sec + message.header.stamp.nanosec / 1e9)
                self.delays.append(self.node.clock.ros_seconds() - self.stamps[-1])

    def forget_times(self) -> None:
        self.stamps, self.delays = [], []


def check_stream(probe: Probe, refusal: str, is_fast: bool = True, is_needed: bool = True) -> Finding:
    """`refusal` is why the driver made nothing of the messages, if so."""
    key, topic, bad = probe.key, probe.topic, problem if is_needed else warning
    publishers = probe.node.ros.get_publishers_info_by_topic(topic)
    if not publishers:
        return bad(
            key, f"nothing publishes {topic}. {_mend_missing(probe.node, key, topic, probe.kind, True)}"
        )
    if mismatch := _type_mismatch(key, topic, probe.kind, publishers):
        return problem(key, mismatch)
    if probe.last is None:
        nudge = (
            " AMCL needs an initial pose, and some SLAMs publish only on the move." if key == "pose" else ""
        )
        return bad(
            key, f"{topic} has a publisher, but no message came. Check its node and the firewall.{nudge}"
        )
    if refusal:
        return bad(key, refusal)
    return _timing(probe) if is_fast else good(key, f"{topic} is heard")


def check_listeners(node: Node, key: str, written: str, kind: Any, is_needed: bool) -> Iterator[Finding]:
    topic = node.ros.resolve_topic_name(written)
    listeners = node.ros.get_subscriptions_info_by_topic(topic)
    offered = reliable()
    offered.deadline = offered.liveliness_lease_duration = _FOR_EVER  # as the graph spells the defaults
    clashes = [
        (listener, reason)
        for listener in listeners
        for verdict, reason in [qos_check_compatible(offered, listener.qos_profile)]
        if verdict == QoSCompatibility.ERROR
    ]
    if not listeners:
        text = f"nothing subscribes to {topic}. {_mend_missing(node, key, topic, kind, False)}"
        yield problem(key, text) if is_needed else warning(key, text)
    elif mismatch := _type_mismatch(key, topic, kind, listeners):
        yield problem(key, mismatch)
    elif clashes:
        reason = clashes[0][1].replace("ERROR: ", "").strip("; ")
        yield problem(
            key,
            f"QoS mismatch: {clashes[0][0].node_name} would get nothing from {topic} ({reason}). "
            "Make its subscription volatile, with no deadline or lease.",
        )
    else:
        yield good(key, f"{topic} is read by {', '.join(sorted({each.node_name for each in listeners}))}")
    if rivals := sorted({each.node_name for each in node.ros.get_publishers_info_by_topic(topic)}):
        yield warning(
            key, f"{topic} is already written by {', '.join(rivals)}. Stop it, or put a mux between."
        )


def _timing(probe: Probe) -> Finding:
    key, topic, stamps = probe.key, probe.topic, sorted(set(probe.stamps))
    delay = median(probe.delays) if probe.delays else 0.0
    if stamps == [0.0]:
        return problem(key, f"{topic} has no stamps. Have its driver fill in header.stamp.")
    if delay < -_MOST_EARLY or delay > _OTHER_CLOCK:
        return problem(
            key,
            f"clock skew: the stamps of {topic} are {abs(delay):,.2f} s "
            f"{'behind' if delay > 0 else 'ahead of'} this clock. "
            "Give every node the same use_sim_time, and synchronise the computers and the sensor.",
        )
    if delay > _MOST_DELAY:
        return problem(
            key,
            f"{topic} is stale: it comes {delay:.2f} s after its stamps, and may take {_MOST_DELAY:g}. "
            "Lighten its node or the network, or synchronise the clocks.",
        )
    period = median(b - a for a, b in pairwise(stamps)) if len(stamps) > 1 else float("inf")
    if period > _LONGEST_PERIOD:
        rate = f"{1 / period:.1f} Hz" if len(stamps) > 1 else "hardly ever"
        return problem(key, f"{topic} is slow: it comes {rate}. Raise its rate to 10 Hz, or at least 5.")
    return good(key, f"{topic} at {1 / period:.0f} Hz, {max(delay, 0) * 1000:.0f} ms old")


def _type_name(kind: Any) -> str:
    return f"{kind.__module__.split('.')[0]}/msg/{kind.__name__}"


def _type_mismatch(key: str, topic: str, kind: Any, ends: list[Any]) -> str | None:
    found = sorted({end.topic_type for end in ends})
    if _type_name(kind) in found:
        return None
    mend = _SWITCH.get((key, found[0]), f"Set ros.{key} to a topic of that type.")
    return f"type mismatch: {topic} is {found[0]}, not {_type_name(kind)}. {mend}"


def _mend_missing(node: Node, key: str, topic: str, kind: Any, is_input: bool) -> str:
    count = node.ros.count_publishers if is_input else node.ros.count_subscribers
    others = [
        name
        for name, types in node.ros.get_topic_names_and_types()
        if _type_name(kind) in types and count(name)
    ]
    # A Bool could be anything, and a tool must never be wired to a stop.
    alike = [] if _type_name(kind).endswith("/Bool") else difflib.get_close_matches(topic, others, cutoff=0.0)
    return (
        f"Start its driver, or set ros.{key}"
        + (f" to another of its type ({', '.join(alike)})" if alike else " and ros.namespace")
        + (f"; if there is none, write `{key}: none`." if key in _MAY_BE_NONE else ".")
    )
