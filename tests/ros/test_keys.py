"""A fleet that signs its messages."""

import signal

from geometry_msgs.msg import Twist

from tests.ros.fleet import HALL, MISSION
from tests.ros.processes import PATIENCE, SIM_TIME, until


def test_only_nodes_with_the_key_take_part_and_it_is_written_nowhere(site, bus):
    site.write(HALL, MISSION)
    site.run("key"), site.run("key", "other.key")
    commands = bus.listen("cmd_vel", Twist)

    def robot(key):
        return site.start("robot", "mission.yaml", "--name", "r1", "--out", key[:-4], "--key", key, *SIM_TIME)

    world = site.start("world", "mission.yaml", "--out", "run")
    coordinator = site.start("coordinator", "mission.yaml", "--out", "base", "--key", "fleet.key", *SIM_TIME)
    stranger = robot("other.key")
    until(lambda: "in the name of r1" in coordinator.said(), "the operator to be told", PATIENCE)
    assert site.run("command", "mission.yaml", "abort", "--timeout", 2).returncode == 1
    assert all(twist == Twist() for twist in commands.take())

    stranger.send_signal(signal.SIGINT)
    stranger.wait(PATIENCE)
    member = robot("fleet.key")
    until(lambda: any(twist != Twist() for twist in commands.take()), "it to drive", PATIENCE)
    assert site.run("command", "mission.yaml", "abort", "--key", "fleet.key", "--timeout", 60).returncode == 0
    assert [node.wait(PATIENCE) for node in (coordinator, member, world)] == [1, 1, 1]

    text = (site.folder / "fleet.key").read_text().strip()
    for file in site.folder.rglob("*"):
        if file.is_file() and file.name != "fleet.key":
            assert text.encode() not in file.read_bytes() and bytes.fromhex(text) not in file.read_bytes()
