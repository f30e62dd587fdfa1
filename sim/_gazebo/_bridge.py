"""Runs in Gazebo's own Python, which need not have this package, and steps a world when told to.

    python _bridge.py SOCKET FOLDER

Requests and answers are pickles of built-in types. It ends when its standard input closes.
"""

import ctypes
import fcntl
import os
import pickle
import shutil
import socket
import struct
import sys
import threading
import time
from array import array
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

_SETTLING_TICKS = 20  # always as many, so that a run repeats however long the renderer takes to start
_PATIENCE = 120.0  # s
_NEW_USER, _NEW_NETWORK = 0x10000000, 0x40000000
_SET_FLAGS, _UP = 0x8914, 0x1


class Lockstep:
    """Commands reach Gazebo's drives at once, since they share a process. Readings come on another thread."""

    def __init__(self, path: Path, robots: list[dict[str, Any]], steps: int) -> None:
        from gz import math, msgs, sim, transport  # noqa: F401 (sim needs math's types)
        from gz.msgs import contacts_pb2, imu_pb2, laserscan_pb2, pointcloud_packed_pb2, twist_pb2

        self._sim, self._robots, self._steps = sim, robots, steps
        self._node, self._arrival = transport.Node(), threading.Condition()
        self._readings: dict[tuple[int, str], Any] = {}
        self._contacts: list[tuple[int, Any]] = []
        self._links: list[Any] = []
        self._poses: list[tuple[float, float, float]] = []
        self._ramps: list[list[tuple[float, float]]] = []
        self._sent = [(0.0, 0.0)] * len(robots)
        self._step = self._now = 0
        self._twist = twist_pb2.Twist()
        self._drives = [self._node.advertise(f"{each['topic']}/cmd_vel", twist_pb2.Twist) for each in robots]
        for index, robot in enumerate(robots):
            lidar = ("scan", laserscan_pb2.LaserScan)
            if robot["has_cloud"]:
                lidar = ("scan/points", pointcloud_packed_pb2.PointCloudPacked)
            for key, (topic, kind) in {"lidar": lidar, "imu": ("imu", imu_pb2.IMU)}.items():
                self._listen(f"{robot['topic']}/{topic}", kind, self._readings.__setitem__, (index, key))
            self._listen(f"{robot['topic']}/contact", contacts_pb2.Contacts, self._note_contact, index)
        self._fixture = sim.TestFixture(str(path))
        self._fixture.on_pre_update(self._drive)
        self._fixture.on_post_update(self._after_physics)
        self._fixture.finalize()
        self._server = self._fixture.server()

    def settle(self) -> dict[str, Any]:
        """Let the robots sink on to their wheels, while the renderer starts."""
        for _ in range(_SETTLING_TICKS * self._steps):
            self._run(1)
            if len(self._readings) < 2 * len(self._robots):
                time.sleep(0.02)
        return self._answer()

    def tick(self, ramps: list[list[tuple[float, float]]], edits: list[tuple[Any, ...]]) -> dict[str, Any]:
        """`ramps` has each robot's speed and turn rate for each step of the physics."""
        for edit in edits:
            self._edit(*edit)
        self._ramps = ramps
        self._run(self._steps)
        return self._answer()

    def _run(self, steps: int) -> None:
        before = self._step
        self._server.run(True, steps, False)
        if self._step != before + steps:
            raise RuntimeError("it did not load the world")

    def _after_physics(self, info: Any, store: Any) -> None:
        self._step += 1
        if self._step % self._steps:
            return
        self._now, sim = round(info.sim_time.total_seconds() * 1000), self._sim
        if not self._links:
            world = sim.World(sim.world_entity(store))
            models = [sim.Model(world.model_by_name(store, robot["model"])) for robot in self._robots]
            self._links = [sim.Link(model.link_by_name(store, "base_link")) for model in models]
        poses = [link.world_pose(store) for link in self._links]
        self._poses = [(pose.x(), pose.y(), pose.yaw()) for pose in poses if pose is not None]

    def _drive(self, *_: Any) -> None:
        """Before the physics, since the drives read their commands after it, each on its own thread."""
        for index, ramp in enumerate(self._ramps):
            if (command := ramp[self._step % self._steps]) != self._sent[index]:
                self._twist.linear.x, self._twist.angular.z = self._sent[index] = command
                self._drives[index].publish(self._twist)

    def _listen(self, topic: str, kind: Any, keep: Callable[[Any, Any], None], key: Any) -> None:
        def hear(message: Any) -> None:
            with self._arrival:
                keep(key, message)
                self._arrival.notify()

        self._node.subscribe(kind, topic, hear)

    def _note_contact(self, index: int, message: Any) -> None:
        self._contacts.append((index, message))

    def _answer(self) -> dict[str, Any]:
        def have_come() -> bool:
            return sum(_stamp(each) == self._now for each in self._readings.values()) == 2 * len(self._robots)

        if len(self._poses) < len(self._robots):
            raise RuntimeError("it did not load the robots")
        with self._arrival:
            if not self._arrival.wait_for(have_come, _PATIENCE):
                raise RuntimeError("its sensors gave no readings")
            # Those of the very last step may still be on their way, so they all wait for the next tick.
            due = [(index, each) for index, each in self._contacts if _stamp(each) < self._now]
            self._contacts = [(index, each) for index, each in self._contacts if _stamp(each) >= self._now]
        robots = range(len(self._robots))
        return {
            "poses": self._poses,
            "turn_rates": [self._readings[index, "imu"].angular_velocity.z for index in robots],
            "sweeps": [_sweep(self._readings[index, "lidar"]) for index in robots],
            "contacts": {
                (index, side.name.split("::")[0])
                for index, message in due
                for contact in message.contact
                for side in (contact.collision1, contact.collision2)
            },
        }

    def _edit(self, verb: str, name: str, *details: Any) -> None:
        from gz.msgs import boolean_pb2, entity_factory_pb2, entity_pb2, pose_pb2

        if verb == "create":
            request = entity_factory_pb2.EntityFactory(name=name, sdf=details[0])
        elif verb == "set_pose":
            request = pose_pb2.Pose(name=name, position=dict(zip("xyz", details, strict=True)))
            request.orientation.w = 1
        else:
            request = entity_pb2.Entity(name=name, type=entity_pb2.Entity.MODEL)
        ask = partial(self._node.request, f"/world/multicap/{verb}", request, type(request))
        if not ask(boolean_pb2.Boolean, round(_PATIENCE * 1000))[0]:
            raise RuntimeError(f"it did not answer {verb} for {name}")


def _stamp(message: Any) -> int:
    return round(message.header.stamp.sec * 1000 + message.header.stamp.nsec / 1e6)


def _sweep(message: Any) -> Any:
    if hasattr(message, "ranges"):
        return array("d", message.ranges).tobytes()
    offsets = {field.name: field.offset for field in message.field}
    return message.height, message.width, message.point_step, offsets, message.data


def _leave_the_network() -> None:
    """Where Linux allows it, move to a network of our own that has only loopback."""
    if sys.platform != "linux":
        return
    unshare, owners = ctypes.CDLL(None).unshare, {"uid_map": os.getuid(), "gid_map": os.getgid()}
    if unshare(_NEW_NETWORK) != 0:
        # Some systems grant the namespace and then refuse its use. There is no way back, so a child tries.
        if os.fork() == 0:
            os._exit(0 if unshare(_NEW_USER | _NEW_NETWORK) == 0 and _raise_loopback(owners) else 1)
        if os.wait()[1] or unshare(_NEW_USER | _NEW_NETWORK) != 0:
            return
        _raise_loopback(owners)
    else:
        _raise_loopback({})


def _raise_loopback(owners: dict[str, int]) -> bool:
    try:
        for file, number in owners.items():
            Path("/proc/self/setgroups").write_text("deny")
            Path("/proc/self", file).write_text(f"{number} {number} 1")
        with socket.socket() as probe:
            fcntl.ioctl(probe, _SET_FLAGS, struct.pack("16sH22x", b"lo", _UP))
    except OSError:
        return False
    return True


def _end_with_the_parent(folder: Path) -> None:
    os.read(0, 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _serve(parent: Connection, folder: Path) -> None:
    world = Lockstep(folder / "world.sdf", *pickle.loads(parent.recv_bytes()))
    answer = world.settle()
    while True:
        parent.send_bytes(pickle.dumps(answer, 4))
        answer = world.tick(*pickle.loads(parent.recv_bytes()))


if __name__ == "__main__":
    _leave_the_network()
    watch = threading.Thread(target=_end_with_the_parent, args=[Path(sys.argv[2])])
    watch.start()
    try:
        _serve(Connection(int(sys.argv[1])), Path(sys.argv[2]))
    except (EOFError, ConnectionError):
        watch.join()
    except Exception as error:
        print(f"{error}", file=sys.stderr, flush=True)
        os._exit(1)  # Gazebo's destructors may hang
