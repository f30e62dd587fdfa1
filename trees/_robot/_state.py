"""Everything that one robot knows. Behaviours read and write it; nothing else is shared."""

from dataclasses import dataclass, field

from multicap_bt.hardware import Devices, Twist
from multicap_bt.planners._curves import Pose
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._jobs import Job, Jobs
from multicap_bt.trees._messages import Lease, Request
from multicap_bt.trees._robot._ground import HeldGround
from multicap_bt.trees._robot._link import Link
from multicap_bt.trees._robot._senses import Senses


@dataclass
class Work:
    """Progress on one lease."""

    lease: Lease
    todo: set[int] = field(default_factory=set)  # neither covered nor on anyone's released path
    entered: bool = False
    order: list[int] = field(default_factory=list)  # the TSP's
    ordering: Job[list[int]] | None = None
    ordered: set[int] = field(default_factory=set)  # the cells that the TSP was given
    request: Request | None = None
    planned_for: object = None  # what `request` was planned from


class Robot:
    def __init__(self, briefing: Briefing, name: str, devices: Devices, jobs: Jobs, boot: int) -> None:
        self.briefing, self.name, self.devices, self.jobs = briefing, name, devices, jobs
        self.body = briefing.member(name).body
        self.link = Link(briefing, name, devices, boot)
        self.senses = Senses(devices, briefing.layout.frame)
        self.now = 0.0
        self.trouble: str | None = "starting"  # why its senses cannot be trusted
        self.ground: HeldGround | None = None  # from its first pose on
        self.refused: tuple[int, int] | None = None
        self.blocked_since: float | None = None
        self.work: Work | None = None
        self.finished = 0  # lease id
        # Leaves only set an intent, and one command goes out after the tick. No intent means stop.
        self.intent: Twist | None = None
        self.tool_on = False

    @property
    def pose(self) -> Pose:
        assert self.senses.pose, "branches that need a pose come after the check of the devices"
        return self.senses.pose

    @property
    def held(self) -> HeldGround:
        assert self.ground, "branches that need ground come after the check of the devices"
        return self.ground

    def take_ground_here(self, refused: tuple[int, int] | None = None) -> None:
        """Give back everything but the spot on which it stands."""
        epoch = self.ground.epoch + 1 if self.ground else 0
        self.ground = HeldGround(self.body, self.briefing.layout.cell_size, self.pose, epoch)
        self.refused, self.blocked_since = refused, None
        if self.work:
            self.work.request = self.work.planned_for = None
