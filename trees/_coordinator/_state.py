"""Everything that the coordinator knows."""

import math
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from transitions import Machine

from multicap_bt.hardware import Clock, Radio
from multicap_bt.planners._ground import NO_CELL
from multicap_bt.planners._layout import Ints
from multicap_bt.planners._subareas import State, Subarea, SubareaGraph
from multicap_bt.planners._survey import Survey
from multicap_bt.planners._tiling import Bytes
from multicap_bt.planners._traffic import Traffic
from multicap_bt.trees._briefing import COORDINATOR, Briefing, Member
from multicap_bt.trees._feeds import Feed
from multicap_bt.trees._jobs import Job, Jobs
from multicap_bt.trees._lifecycles import mission_lifecycle, robot_lifecycle
from multicap_bt.trees._messages import Lease, Report
from multicap_bt.trees._post import Post


@dataclass
class Assignment:
    lease: Lease
    subarea: Subarea
    tour: list[int]  # the centres that were to follow
    seniority: int  # the id of the first lease on this work, which it keeps when it changes hands


@dataclass
class Connection:
    """With one boot of one robot."""

    report: Report
    heard_at: float
    pixels: Feed
    cells: Feed


@dataclass
class Peer:
    member: Member
    lifecycle: Machine = field(default_factory=robot_lifecycle)
    connection: Connection | None = None
    assignment: Assignment | None = None
    no_work: bool = False
    anchored_at: float = -math.inf  # when its ground last ended on a waypoint


class Coordinator:
    def __init__(self, briefing: Briefing, radio: Radio, clock: Clock, jobs: Jobs, boot: int) -> None:
        self.briefing, self.clock, self.jobs = briefing, clock, jobs
        self.peers = {member.name: Peer(member) for member in briefing.team}
        self.post = Post(radio, clock, Report, briefing.mission_id, COORDINATOR, boot, self.peers)
        self.mission = mission_lifecycle()
        self.reason = ""  # why it ended
        self.survey = Survey(briefing.layout, briefing.forbidden, [m.body for m in briefing.team])
        self.graph = SubareaGraph(self.survey.tiling, briefing.subarea_cells)
        self.traffic = Traffic(self.survey)
        self.lease_ids = count(1)
        self.touring: Job[dict[str, list[int]]] | None = None
        self.now = self.started_at = self.moved_at = self.progressed_at = clock.now()
        self.version = 0  # of the tiling
        self._open: tuple[object, list[Subarea]] = None, []

    def anchor(self, name: str) -> int | None:
        """The cell at which a robot's released path ends."""
        driver = self.traffic.drivers.get(name)
        cell = driver.steps[-1].cell if driver else NO_CELL
        return cell if cell != NO_CELL and self.survey.tiling.is_free(cell) else None

    def open_subareas(self) -> list[Subarea]:
        """Those not yet covered that some robot can reach. The rest are dropped until a way opens."""
        anchors = [cell for name in self.peers if (cell := self.anchor(name)) is not None]
        basis = self.version, anchors
        if basis != self._open[0]:
            self._open = basis, [n for n in self.graph.reachable(anchors) if n.state is not State.CLOSED]
        return self._open[1]

    def read_pixels(self, ids: Ints) -> Bytes:
        return self.survey.pixels.ravel()[ids].view(np.uint8)
