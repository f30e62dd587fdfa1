"""The coordinator's policy, and its control loop."""

from collections.abc import Callable

from py_trees.behaviour import Behaviour

from multicap_bt.hardware import Clock, Radio
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._coordinator import _balancing as balancing
from multicap_bt.trees._coordinator import _closing as closing
from multicap_bt.trees._coordinator import _commands as commands
from multicap_bt.trees._coordinator import _hazards as hazards
from multicap_bt.trees._coordinator import _leases as leases
from multicap_bt.trees._coordinator import _orders as orders
from multicap_bt.trees._coordinator import _progress as progress
from multicap_bt.trees._coordinator import _reports as reports
from multicap_bt.trees._coordinator import _saving as saving
from multicap_bt.trees._coordinator import _stretches as stretches
from multicap_bt.trees._coordinator import _tries as tries
from multicap_bt.trees._coordinator import _waiting as waiting
from multicap_bt.trees._coordinator import _watch as watch
from multicap_bt.trees._coordinator._journal import Journal
from multicap_bt.trees._coordinator._state import Coordinator
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._nodes import CatchErrors, selector, sequence


def coordinator_tree(fleet: Coordinator) -> Behaviour:
    lead = sequence(
        "Lead",
        reports.gather_reports(fleet),
        commands.obey_operator(fleet),
        watch.watch_robots(fleet),
        hazards.mark_hazards(fleet),
        reports.refine_graph(fleet),
        selector(
            "Direct",
            progress.is_over(fleet),
            sequence("Assemble", watch.is_joining(fleet), watch.start_when_accounted_for(fleet)),
            sequence("Stand by", commands.is_held(fleet), commands.hold_fleet(fleet)),
            sequence("Call off", progress.is_out_of_time(fleet), progress.give_up(fleet)),
            keep_working(fleet),
        ),
    )
    return sequence(
        "Coordinator",
        CatchErrors(lead, lambda error: progress.note_error(fleet, error)),
        saving.save_progress(fleet),
        orders.send_orders(fleet),
    )


def keep_working(fleet: Coordinator) -> Behaviour:
    return sequence(
        "Keep the fleet working",
        commands.clear_zones(fleet),
        closing.tick_off_looks(fleet),
        balancing.reshape_subareas(fleet),
        tries.count_tries(fleet),
        leases.review_leases(fleet),
        selector(
            "Find work",
            sequence("Wrap up", closing.is_nothing_left(fleet), wrap_up(fleet)),
            sequence("Plan by cells", stretches.plans_by_cell(fleet), stretches.consult_planner(fleet)),
            leases.share_out_tours(fleet),
        ),
        orders.release_paths(fleet),
    )


def wrap_up(fleet: Coordinator) -> Behaviour:
    return selector(
        "Before finishing",
        closing.is_settling(fleet),
        closing.search_for_patches(fleet),
        closing.look_again(fleet),
        sequence("Wait for it to move", waiting.is_worth_waiting(fleet), waiting.stand_back(fleet)),
        sequence("Go to end places", closing.is_anyone_away(fleet), closing.send_home(fleet)),
        progress.finish(fleet),
    )


class CoordinatorRunner:
    def __init__(
        self, briefing: Briefing, radio: Radio, clock: Clock, jobs: Jobs, journal: Journal, boot: int
    ) -> None:
        self.fleet = Coordinator(briefing, radio, clock, jobs, journal, boot)
        saving.resume(self.fleet)
        self.root = coordinator_tree(self.fleet)
        self.tick_tree: Callable[[], None] = self.root.tick_once  # a host may tick it its own way

    def tick(self) -> None:
        fleet, now = self.fleet, self.fleet.clock.now()
        fleet.now, fleet.tick_length = now, now - fleet.now
        if fleet.mission.state != "ready":
            fleet.worked += fleet.tick_length
        self.tick_tree()
