"""The robot's policy."""

from collections.abc import Sequence

from py_trees.behaviour import Behaviour

from multicap_bt.trees._nodes import CatchErrors, selector, sequence
from multicap_bt.trees._robot import _covering as covering
from multicap_bt.trees._robot import _driving as driving
from multicap_bt.trees._robot import _errands as errands
from multicap_bt.trees._robot import _hazards as hazards
from multicap_bt.trees._robot import _holding as holding
from multicap_bt.trees._robot import _looking as looking
from multicap_bt.trees._robot import _recovery as recovery
from multicap_bt.trees._robot import _sensing as sensing
from multicap_bt.trees._robot import _sweeping as sweeping
from multicap_bt.trees._robot._state import Robot
from multicap_bt.trees._robot._view import BehaviourFactory, RobotView


def robot_tree(robot: Robot, behaviours: Sequence[BehaviourFactory] = ()) -> Behaviour:
    return sequence(
        "Robot",
        CatchErrors(sense(robot), lambda error: robot.fail(error)),
        selector(
            "Review ground",
            sequence("Let a void release go", holding.is_release_void(robot), holding.give_back(robot)),
            sequence("Hand back if it lasts", holding.is_held_too_long(robot), holding.give_back(robot)),
            holding.keep_ground(robot),
        ),
        selector(
            "Decide",
            sequence("Obey a stop", holding.is_emergency_stopped(robot), holding.cut_drive(robot)),
            sequence("Wait for the mission", holding.is_stopped_or_paused(robot), holding.hold(robot)),
            sequence("Stand down after an error", holding.has_failed(robot), holding.stand_down(robot)),
            sequence("Wait for devices", holding.is_unhealthy(robot), holding.hold(robot)),
            sequence("Back away", hazards.has_met_hazard(robot), hazards.back_away(robot)),
            sequence("Stay out of service", errands.is_retired_and_parked(robot), holding.stand_down(robot)),
            CatchErrors(act(robot, behaviours), lambda error: robot.fail(error)),
        ),
    )


def sense(robot: Robot) -> Behaviour:
    return sequence(
        "Sense",
        sensing.read_orders(robot),
        sensing.read_sensors(robot),
        hazards.feel_for_hazards(robot),
        sensing.update_map(robot),
        sensing.mark_covered(robot),
    )


def act(robot: Robot, behaviours: Sequence[BehaviourFactory]) -> Behaviour:
    """A user's branch pre-empts the work, never safety: the robot stands while it does not fail."""
    return selector(
        "Act",
        *(make(RobotView(robot)) for make in behaviours),
        sequence("Rest the drive", recovery.is_resting(robot), holding.stand_down(robot)),
        sequence("Join the traffic", holding.is_without_ground(robot), holding.take_ground(robot)),
        sequence(
            "Get unstuck",
            recovery.is_stuck(robot),
            selector(
                "Recover",
                sequence("Try again", recovery.has_tries_left(robot), recovery.back_off(robot)),
                recovery.hand_back_and_rest(robot),
            ),
        ),
        sequence("Look round", looking.should_look_round(robot), looking.look_round(robot)),
        sequence("Get back on course", driving.is_off_course(robot), driving.start_again_from_here(robot)),
        sequence("Find another way", driving.is_path_blocked(robot), driving.start_again_from_here(robot)),
        sequence("Ride out link loss", driving.is_link_lost(robot), driving.finish_path(robot)),
        sequence("Let others pass", driving.is_in_the_way(robot), driving.make_way(robot)),
        sequence("Drive on", driving.follow_path(robot), choose_goal(robot)),
    )


def choose_goal(robot: Robot) -> Behaviour:
    return selector(
        "Choose a goal",
        sequence("Run an errand", errands.is_sent(robot), errands.go_there(robot)),
        sequence("Leave service", errands.is_retired(robot), errands.park(robot)),
        sequence(
            "Mind the battery",
            errands.is_battery_low(robot),
            selector(
                "Charge or park",
                sequence(
                    "Recharge",
                    errands.can_reach_dock(robot),
                    errands.go_to_dock(robot),
                    errands.wait_for_charge(robot),
                ),
                errands.park(robot),
            ),
        ),
        cover(robot),
        driving.idle(robot),
    )


def cover(robot: Robot) -> Behaviour:
    """Cover one subarea of the tour."""
    return sequence(
        "Cover",
        errands.report_for_work(robot),
        covering.request_tour(robot),
        covering.go_to_subarea(robot),
        selector(
            "Choose pattern",
            sequence(
                "Cover floor",
                sweeping.is_floor(robot),
                sweeping.drive_strokes(robot),
                sweeping.leave_scraps(robot),
            ),
            sequence("Cover in order", covering.is_order_given(robot), covering.follow_given_order(robot)),
            sequence("Cover exploring", covering.is_exploring(robot), covering.sweep_back_and_forth(robot)),
            sequence(
                "Cover explored", covering.plan_shortest_route(robot), covering.follow_shortest_route(robot)
            ),
        ),
        covering.report_completion(robot),
    )
