"""The pre-flight checks of the ROS graph: that each topic is there, with the right type and QoS."""

import difflib
from collections.abc import Iterator
from typing import Any

from rclpy.duration import Duration
from rclpy.qos import QoSCompatibility, qos_check_compatible

from multicap_bt._field._checkup import Probe
from multicap_bt._field._node import Node
from multicap_bt._field._remarks import Remark, good, problem, warning
from multicap_bt.hardware._ros._inbox import reliable

_FOR_EVER = Duration(nanoseconds=2**63 - 1)
_MAY_BE_NONE = ("imu", "battery", "tool", "emergency_stop", "wheel_odom", "bumper", "cliff")
_SWITCH = {
    ("scan", "sensor_msgs/msg/PointCloud2"): "Name it under ros.cloud instead.",
    ("cloud", "sensor_msgs/msg/LaserScan"): "Name it under ros.scan instead.",
    (
        "odom",
        "geometry_msgs/msg/PoseWithCovarianceStamped",
    ): "Name it under ros.pose, with `pose_source: pose`.",
    ("pose", "nav_msgs/msg/Odometry"): "Name it under ros.odom, with `pose_source: odometry`.",
    ("cliff", "sensor_msgs/msg/Range"): "Set ros.cliff_range to the longest range that is still floor.",
    ("cmd_vel", "geometry_msgs/msg/TwistStamped"): "Set ros.cmd_vel_stamped to true.",
    ("cmd_vel", "geometry_msgs/msg/Twist"): "Set ros.cmd_vel_stamped to false.",
}


def check_publishers(node: Node, probe: Probe, is_needed: bool) -> Remark | None:
    key, topic = probe.key, probe.topic
    if not (publishers := node.ros.get_publishers_info_by_topic(topic)):
        text = f"nothing publishes {topic}. {_mend_missing(node, key, topic, probe.kind, True)}"
        return problem(key, text) if is_needed else warning(key, text)
    mismatch = _type_mismatch(key, topic, probe.kind, publishers)
    return problem(key, mismatch) if mismatch else None


def check_listeners(node: Node, key: str, written: str, kind: str, is_needed: bool) -> Iterator[Remark]:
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


def _type_mismatch(key: str, topic: str, kind: str, ends: list[Any]) -> str | None:
    found = sorted({end.topic_type for end in ends})
    if kind in found:
        return None
    mend = _SWITCH.get((key, found[0]), f"Set ros.{key} to a topic of that type.")
    return f"type mismatch: {topic} is {found[0]}, not {kind}. {mend}"


def _mend_missing(node: Node, key: str, topic: str, kind: str, is_input: bool) -> str:
    count = node.ros.count_publishers if is_input else node.ros.count_subscribers
    others = [name for name, types in node.ros.get_topic_names_and_types() if kind in types and count(name)]
    # A Bool could be anything, and a tool must never be wired to a stop.
    alike = [] if kind.endswith("/Bool") else difflib.get_close_matches(topic, others, cutoff=0.0)
    return (
        f"Start its driver, or set ros.{key}"
        + (f" to another of its type ({', '.join(alike)})" if alike else " and ros.namespace")
        + (f"; if there is none, write `{key}: none`." if key in _MAY_BE_NONE else ".")
    )
