"""The coordinator's control loop."""

from multicap_bt.hardware import Clock, Radio
from multicap_bt.trees._assembly import fleet_parts
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._coordinator._journal import Journal
from multicap_bt.trees._coordinator._saving import resume
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coordinator._tree import coordinator_tree
from multicap_bt.trees._coordinator._view import FleetView
from multicap_bt.trees._editing._blueprint import UNCHANGED, TreeChanges
from multicap_bt.trees._jobs import Jobs
from multicap_bt.trees._station import Runner


class CoordinatorRunner(Runner):
    def __init__(
        self,
        briefing: Briefing,
        radio: Radio,
        clock: Clock,
        jobs: Jobs,
        journal: Journal,
        boot: int,
        changes: TreeChanges = UNCHANGED,
    ) -> None:
        self.fleet = FleetState(briefing, radio, clock, jobs, journal, boot, fleet_parts)
        resume(self.fleet)
        super().__init__(coordinator_tree(self.fleet), "coordinator", changes, FleetView(self.fleet))

    def tick(self) -> None:
        fleet, now = self.fleet, self.fleet.clock.now()
        fleet.now, fleet.patience.last_tick = now, now - fleet.now
        if fleet.mission.state != "ready":
            fleet.patience.worked += fleet.patience.last_tick
        self.tick_tree()
