"""What goes into a rehearsal, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from multicap_bt.planners._arrays import Bools, Floats, Ints
from multicap_bt.planners._layout import Frame
from multicap_bt.planners._mapping._occupancy import LogOdds
from multicap_bt.sim._script import Fault, Noise, ScriptedCommand
from multicap_bt.sim._site import IDEAL, SiteConditions
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._coverage._certainty import Certainty
from multicap_bt.trees._editing._blueprint import UNCHANGED, TreeChanges, TreeKind
from multicap_bt.trees._findings import Finding
from multicap_bt.trees._incidents import Incident

Outcome = Literal["complete", "incomplete", "aborted"]

OBSTACLE, PERSON, LOW_OBSTACLE, DROP = "(obstacle)", "(person)", "(low obstacle)", "(drop)"


@dataclass(frozen=True, eq=False)
class Scenery:
    """A world in three dimensions."""

    sdf: str  # its models, which name only files on this machine
    floor: Floats  # the height of the floor at each of the world's pixels
    files: tuple[Path, ...]  # that it was read from


@dataclass(frozen=True, eq=False)
class World:
    """The truth. Everything beyond its edge is solid."""

    free: Bools  # [row, column], bottom row first
    resolution: float
    frame: Frame
    by_cell: bool  # a .map: each pixel is one cell, covered by passing near its centre
    scenery: Scenery | None = None  # from which the rest was worked out


@dataclass(frozen=True, eq=False)
class Scenario:
    world: World
    briefing: Briefing
    seed: int = 0
    faults: tuple[Fault, ...] = ()
    commands: tuple[ScriptedCommand, ...] = ()
    noise: Noise = field(default_factory=Noise)
    site: SiteConditions = IDEAL
    trees: Mapping[TreeKind, TreeChanges] = field(default_factory=dict)

    def changes_to(self, kind: TreeKind) -> TreeChanges:
        return self.trees.get(kind, UNCHANGED)


@dataclass(frozen=True)
class Progress:
    """What the coordinator knows so far."""

    time: float
    covered_cells: int
    open_cells: int  # uncovered or unknown, and not known to be out of reach
    floor: tuple[float, float] | None = None  # on a floor: the m² that are swept, and that are still to be
    pass_number: int = 1  # which those amounts are of


@dataclass(frozen=True)
class Contact:
    """The first moment of one touch."""

    time: float
    robot: str
    other: str | None  # a teammate's name, one of the words above, or None for a wall


@dataclass(frozen=True, eq=False)
class Record:
    outcome: Outcome
    reason: str  # one sentence for the operator
    times: Floats  # [sample]
    poses: Floats  # [sample, robot in team order, (x, y, yaw)]: the truth, in the map frame
    contacts: tuple[Contact, ...]
    subareas: Ints  # [row, column] of the tiling: the final subarea's id, or -1 for none within reach
    claimed: Bools  # [row, column] of the tiling: cells that the coordinator holds to be covered
    left: dict[str, Bools]  # reason -> cells of the tiling that the coordinator knows it left
    incidents: tuple[Incident, ...] = ()  # what the operator was told
    findings: tuple[Finding, ...] = ()
    dropped: dict[str, int] = field(default_factory=dict)  # messages refused by any station, by the reason
    out_of_work: tuple[str, ...] = ()  # robots that could take no work at the end
    immobile: tuple[str, ...] = ()  # those of them that could not make way either
    obstacles: tuple[tuple[float, float, float], ...] = ()  # x, y, radius of those standing at the end
    final_free: Bools | None = None  # World.free, if a door was still shut at the end
    final_forbidden: Bools | None = None  # Briefing.forbidden, if the operator added zones
    fine_map: LogOdds | None = None  # the coordinator's, in which forbidden pixels count as occupied
    swept: Bools | None = None  # on a floor, the fine pixels that the coordinator holds to be swept
    tools: Bools | None = None  # [sample, robot]: up to speed since the sample before; None is always
    passes_began: tuple[float, ...] = ()  # the times of all but the first
    pose_error: float = 0.0  # m; the furthest that the site's drift and creep took any robot's pose
    certainty: Certainty | None = None  # the robots' own estimate
    bumps: tuple[Contact, ...] = ()  # gentle presses of a bumper on a low obstacle, which are no contacts
    drops: Bools | None = None  # the world's pixels that had no floor at the end
    heard: Bools | None = None  # cells of the tiling from which a robot's report arrived
    silent: Bools | None = None  # those that were covered out of the radio's reach, and never heard from
    simulator: str = "built-in"
    # With no truth to go by, all above is the robots' word, and they claim these pixels of the world.
    reported: Bools | None = None
