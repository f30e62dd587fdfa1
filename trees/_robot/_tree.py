"""The robot's policy."""

from py_trees.behaviour import Behaviour

from multicap_bt.trees._alone._returning import go_back_to_the_radio
from multicap_bt.trees._alone._stints import mind_the_radio
from multicap_bt.trees._branches._slots import YOUR_BRANCHES, StandOrDrive
from multicap_bt.trees._control._backing import get_clear
from multicap_bt.trees._control._recovery import recover
from multicap_bt.trees._control._safety import stay_safe
from multicap_bt.trees._coverage._tool import spin_up
from multicap_bt.trees._mapping._sense import sense
from multicap_bt.trees._nodes import CatchErrors, selector, sequence
from multicap_bt.trees._paths._errands import run_errands
from multicap_bt.trees._patterns._cover import cover
from multicap_bt.trees._robot._state import RobotState
from multicap_bt.trees._traffic._road import follow_path, idle, review_ground, share_the_road


def robot_tree(robot: RobotState) -> Behaviour:
    """A user's branch pre-empts the work, never safety."""
    goals = selector(
        "Choose a goal", go_back_to_the_radio(robot), run_errands(robot), cover(robot), idle(robot)
    )
    act = selector(
        "Act",
        StandOrDrive(selector(YOUR_BRANCHES), robot),
        get_clear(robot),
        recover(robot),
        spin_up(robot),
        share_the_road(robot),
        sequence("Drive on", follow_path(robot), goals),
    )
    return sequence(
        "Robot",
        CatchErrors(sense(robot), lambda error: robot.fail(error)),
        CatchErrors(mind_the_radio(robot), lambda error: robot.fail(error)),
        review_ground(robot),
        selector("Decide", stay_safe(robot), CatchErrors(act, lambda error: robot.fail(error))),
    )
