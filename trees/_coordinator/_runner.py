"""The coordinator's control loop."""

from collections.abc import Callable

from multicap_bt.hardware import Clock, Radio
from multicap_bt.trees._assembly import fleet_parts
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._coordinator._journal import Journal
from multicap_bt.trees._coordinator._saving import resume
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coordinator._tree import coordinator_tree
from multicap_bt.trees._jobs import Jobs


class CoordinatorRunner:
    def __init__(
        self, briefing: Briefing, radio: Radio, clock: Clock, jobs: Jobs, journal: Journal, boot: int
    ) -> None:
        self.fleet = FleetState(briefing, radio, clock, jobs, journal, boot, fleet_parts)
        resume(self.fleet)
        self.root = coordinator_tree(self.fleet)
        self.tick_tree: Callable[[], None] = self.root.tick_once  # a host may tick it its own way

    def tick(self) -> None:
        fleet, now = self.fleet, self.fleet.clock.now()
        fleet.now, fleet.patience.last_tick = now, now - fleet.now
        if fleet.mission.state != "ready":
            fleet.patience.worked += fleet.patience.last_tick
        self.tick_tree()
