"""What py_trees' users expect of the tree that their branch is in."""

import pytest
from py_trees.behaviour import Behaviour
from py_trees.behaviours import Running
from py_trees.blackboard import Blackboard
from py_trees.common import Access, Status

from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._script import Fault
from tests.scripted import scripted, travel


class Counter(Behaviour):
    """Counts its ticks on the blackboard, and logs its life."""

    def __init__(self, robot, log):
        super().__init__("Count")
        self.robot, self.log, self.ticks = robot, log, 0
        self.board = self.attach_blackboard_client(namespace=robot.namespace)
        self.board.register_key("ticks", Access.WRITE)

    def setup(self, **kwargs):
        self.log.append((self.robot.name, "setup"))
        self.board.ticks = 0

    def update(self):
        self.board.ticks, self.ticks = self.board.ticks + 1, self.ticks + 1
        return Status.FAILURE

    def shutdown(self):
        self.log.append((self.robot.name, self.board.ticks == self.ticks > 0))


def test_each_start_of_a_robot_is_set_up_and_shut_down_with_a_blackboard_of_its_own():
    log, before = [], (dict(Blackboard.storage), dict(Blackboard.clients))
    scenario = scripted("1.......  .......2", Fault("robot_restart", 3.0, 1.0, "r1"))

    assert rehearse(scenario, behaviours=[lambda robot: Counter(robot, log)]).outcome == "complete"

    assert [what for name, what in log if name == "r1"] == ["setup", True, "setup", True]
    assert [what for name, what in log if name == "r2"] == ["setup", True]
    assert (Blackboard.storage, Blackboard.clients) == before


def test_a_setup_that_needs_ros_is_only_warned_of_in_a_rehearsal():
    class NeedsNode(Behaviour):
        def setup(self, **kwargs):
            self.node = kwargs["node"]

        def update(self):
            return Status.FAILURE

    with pytest.warns(UserWarning, match="setup.. of the behaviour 'Camera' raised KeyError"):
        assert rehearse(scripted("1.."), behaviours=[lambda _: NeedsNode("Camera")]).outcome == "complete"


def test_a_branch_that_is_added_on_the_way_holds_the_robot_until_it_is_removed():
    class Editor(Behaviour):
        def __init__(self, robot):
            super().__init__("Edit")
            self.robot, self.wait = robot, Running("Wait")

        def update(self):
            if self.robot.time == 2.0:
                self.parent.insert_child(self.wait, 1)
            elif self.robot.time == 5.0:
                self.parent.remove_child(self.wait)
            return Status.FAILURE

    record = rehearse(scripted("1......"), behaviours=[Editor])

    assert record.outcome == "complete" and travel(record, 0, 2.2, 5.0) == 0 < travel(record, 0, 0, 2.0)
