"""Settling each robot's topics and frames from the shared `ros` keys and its own."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from multicap_bt._maps import Document, Key
from multicap_bt._mission._ros_keys import Network, WiringKeys, contradiction
from multicap_bt._mission._schema import MissionKeys
from multicap_bt.hardware._ros._wiring import Wiring
from multicap_bt.trees._briefing import Member


def read_network(document: Document, keys: MissionKeys, team: Sequence[Member], notes: list[str]) -> Network:
    default = keys.ros.over(Wiring(pose_jitter=max(Wiring.pose_jitter, keys.noise.pose)))
    written = {}
    for index, member in enumerate(team):
        own = keys.robots[index].ros if index < len(keys.robots) else WiringKeys()
        written[member.name] = wiring = replace(own.over(default), start=member.start)
        if problem := contradiction(wiring):
            key: Key = ("robots", index, "ros", problem[0])
            raise document.error(
                key if key in document.lines else key[2:],
                f"robot {member.name}: ros.{problem[0]} is `none`, but {problem[1]}",
            )
    network = Network(keys.ros.fleet, default, written)
    if problem_text := shared_topic(network):
        notes.append(f"{problem_text} Unless they are remapped, give each robot its own ros.namespace.")
    return network


def shared_topic(network: Network) -> str | None:
    """Names a topic by which two robots would be driven, or would take each other's senses for their own."""
    users = defaultdict(list)
    for name in network.written:
        wiring = network.wiring(name)
        pose = {"odometry": wiring.odom, "pose": wiring.pose, "tf": None}[wiring.pose_source]
        for topic in filter(None, (wiring.cmd_vel, wiring.cloud or wiring.scan, pose)):
            users[wiring.resolve(topic)].append(name)
        if wiring.pose_source == "tf":
            users[f"the frame {wiring.base_frame} on {wiring.resolve(wiring.tf)}"].append(name)
    return next((f"{n[0]} and {n[1]} share {topic}." for topic, n in users.items() if len(n) > 1), None)
