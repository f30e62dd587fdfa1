"""The far side of a robot whose tree runs in a process of its own."""

from multicap_bt.hardware import Devices
from multicap_bt.sim._computing import SimClock, SimJobs
from multicap_bt.sim._schedule import Schedule
from multicap_bt.trees._robot._runner import RobotRunner


class RemoteDevice:
    def __init__(self, name, pipe):
        self.name, self.pipe = name, pipe

    def __getattr__(self, method):
        def call(*arguments):
            self.pipe.send((self.name, method, arguments))
            return self.pipe.recv()

        return call


def serve_robot(briefing, name, present, pipe):
    devices, clock = Devices(**{device: RemoteDevice(device, pipe) for device in present}), SimClock()
    runner = None
    while pipe.recv():
        runner = runner or RobotRunner(briefing, name, devices, SimJobs(clock, Schedule(()), name), 1)
        runner.tick()
        clock.ticks += 1
        pipe.send(None)
