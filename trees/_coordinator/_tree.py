"""The coordinator's policy, and its control loop."""

from py_trees.behaviour import Behaviour

from multicap_bt.hardware import Clock, Radio
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._coordinator import _leases as leases
from multicap_bt.trees._coordinator import _orders as orders
from multicap_bt.trees._coordinator import _progress as progress
from multicap_bt.trees._coordinator import _reports as reports
from multicap_bt.trees._coordinator._state import Coordinator
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._nodes import selector, sequence


def coordinator_tree(fleet: Coordinator) -> Behaviour:
    return sequence(
        "Coordinator",
        reports.gather_reports(fleet),
        reports.watch_robots(fleet),
        reports.refine_graph(fleet),
        selector(
            "Direct",
            progress.is_over(fleet),
            sequence("Assemble", progress.is_joining(fleet), progress.start_when_joined(fleet)),
            sequence("Wrap up", progress.is_nothing_left(fleet), progress.finish(fleet)),
            sequence("Call off", progress.is_out_of_time(fleet), progress.give_up(fleet)),
            sequence(
                "Keep the fleet working",
                leases.review_leases(fleet),
                leases.share_out_tours(fleet),
                orders.release_paths(fleet),
            ),
        ),
        orders.send_orders(fleet),
    )


class CoordinatorRunner:
    def __init__(self, briefing: Briefing, radio: Radio, clock: Clock, jobs: Jobs, boot: int) -> None:
        self.fleet = Coordinator(briefing, radio, clock, jobs, boot)
        self.root = coordinator_tree(self.fleet)

    def tick(self) -> None:
        self.fleet.now = self.fleet.clock.now()
        self.root.tick_once()
