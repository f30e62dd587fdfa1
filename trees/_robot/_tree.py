"""The robot's policy."""

from collections.abc import Sequence

from py_trees.behaviour import Behaviour

from multicap_bt.trees._nodes import selector, sequence
from multicap_bt.trees._robot import _covering as covering
from multicap_bt.trees._robot import _driving as driving
from multicap_bt.trees._robot import _sensing as sensing
from multicap_bt.trees._robot._state import Robot
from multicap_bt.trees._robot._view import BehaviourFactory, RobotView


def robot_tree(robot: Robot, behaviours: Sequence[BehaviourFactory] = ()) -> Behaviour:
    """A user's branch pre-empts the work, never safety: the robot stands while it does not fail."""
    return sequence(
        "Robot",
        sequence(
            "Sense",
            sensing.read_sensors(robot),
            sensing.read_orders(robot),
            sensing.update_map(robot),
            sensing.mark_covered(robot),
        ),
        selector(
            "Decide",
            sequence("Wait for the mission", driving.is_not_running(robot), driving.hold(robot)),
            sequence("Wait for devices", driving.is_unhealthy(robot), driving.hold(robot)),
            sequence("Wait for a release", driving.has_release_expired(robot), driving.hold(robot)),
            sequence("Find another way", driving.is_path_blocked(robot), driving.give_back_ground(robot)),
            sequence("Ride out link loss", driving.is_link_lost(robot), driving.finish_path(robot)),
            sequence("Let others pass", driving.is_in_the_way(robot), driving.make_way(robot)),
            *(make(RobotView(robot)) for make in behaviours),
            cover(robot),
            driving.idle(robot),
        ),
    )


def cover(robot: Robot) -> Behaviour:
    """Cover one subarea of the tour."""
    return sequence(
        "Cover",
        driving.follow_path(robot),
        covering.request_tour(robot),
        covering.go_to_subarea(robot),
        selector(
            "Choose pattern",
            sequence("Cover exploring", covering.is_exploring(robot), covering.sweep_back_and_forth(robot)),
            sequence(
                "Cover explored", covering.plan_shortest_route(robot), covering.follow_shortest_route(robot)
            ),
        ),
        covering.report_completion(robot),
    )
