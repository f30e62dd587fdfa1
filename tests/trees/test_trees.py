import multiprocessing
from dataclasses import fields

import numpy as np
import pytest
from py_trees.behaviour import Behaviour
from py_trees.common import Status
from transitions import MachineError

from multicap_bt.hardware import Devices
from multicap_bt.sim._rehearsal import Rehearsal, rehearse
from multicap_bt.trees._lifecycles import mission_lifecycle, robot_lifecycle
from tests.trees.remote import serve_robot
from tests.worlds import drawn


class Pause(Behaviour):
    def __init__(self, robot, start, end):
        super().__init__("Pause")
        self.robot, self.start, self.end = robot, start, end

    def update(self):
        return Status.RUNNING if self.start <= self.robot.time < self.end else Status.FAILURE


def test_a_users_branch_stops_the_robot_and_the_work_resumes_after_it():
    record = rehearse(drawn("1.....", "car"), behaviours=[lambda robot: Pause(robot, 3.0, 8.0)])
    x = record.poses[:, 0, 0]
    assert x[30] < x[42] == x[80] < x[-1]
    assert record.outcome == "complete"
    assert record.claimed.all()


def test_a_mission_that_cannot_progress_ends_and_says_why():
    record = rehearse(drawn("1.....", stall=10.0), behaviours=[lambda robot: Pause(robot, 2.0, np.inf)])
    assert record.outcome == "incomplete"
    assert "r1" in record.reason


class InAnotherProcess:
    """Serves a robot's device calls while its tree runs elsewhere."""

    def __init__(self, briefing, name, devices):
        context = multiprocessing.get_context("spawn")
        self.devices, (self.pipe, far_end) = devices, context.Pipe()
        present = [field.name for field in fields(Devices) if getattr(devices, field.name)]
        self.process = context.Process(
            target=serve_robot, args=(briefing, name, present, far_end), daemon=True
        )
        self.process.start()
        far_end.close()

    def tick(self):
        self.pipe.send("tick")
        while call := self.pipe.recv():
            device, method, arguments = call
            self.pipe.send(getattr(getattr(self.devices, device), method)(*arguments))


def test_a_robots_tree_does_the_same_in_a_process_of_its_own():
    scenario = drawn("1..#.  .#...  ...#2")
    rehearsal = Rehearsal(scenario)
    remote = InAnotherProcess(scenario.briefing, "r2", rehearsal.robots["r2"].runner.robot.devices)
    rehearsal.robots["r2"].runner = remote
    try:
        while not rehearsal.is_over:
            rehearsal.step()
    finally:
        remote.process.kill()
    assert np.array_equal(rehearsal.poses(), rehearse(scenario).poses)


def test_lifecycles_have_no_shortcuts():
    mission, robot = mission_lifecycle(), robot_lifecycle()
    with pytest.raises(MachineError):
        mission.finish()
    mission.abort()
    with pytest.raises(MachineError):
        mission.start()
    robot.retire()
    with pytest.raises(MachineError):
        robot.hear()
