"""A mission as understood, and how it is written down again."""

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from multicap_bt._geodata import companions, is_drawing
from multicap_bt._maps import is_moving_ai, picture_of
from multicap_bt._mission._regions import Regions
from multicap_bt._mission._ros_keys import Network
from multicap_bt._mission._schema import VERSION
from multicap_bt._mission._script_keys import command_entry, fault_entry
from multicap_bt._mission._site_keys import site_entry
from multicap_bt._mission._source import MapFile
from multicap_bt._mission._zones import Zones
from multicap_bt._sdf import is_sdf
from multicap_bt.planners._body import Body
from multicap_bt.sim._judging._reach import Reach, first_reach
from multicap_bt.sim._scenario import Scenario
from multicap_bt.trees._briefing import Member


@dataclass(frozen=True, eq=False)
class Mission:
    name: str
    scenario: Scenario
    notes: tuple[str, ...]  # every choice made for the user, and every warning
    world_file: MapFile | None  # with None, the scenario's world is open ground
    prior_file: MapFile | None
    regions: Regions
    zones: Zones
    default_body: Body
    network: Network

    @property
    def files_to_copy(self) -> dict[str, Path]:
        """Name -> source of the files that `to_yaml` expects to find beside it."""
        maps = self.world_file, self.prior_file
        return {file.path.name: file.path for file in maps if file and file.built_in}

    @property
    def inputs(self) -> list[Path]:
        """The maps and zone files that the mission names, with their pictures."""
        maps = [file for file in (self.world_file, self.prior_file) if file]
        named = [file.path for file in maps] + self.regions.files
        plans = {file.path for file in maps if file.plan}
        ros = [path for path in named if not (path in plans or is_moving_ai(path) or is_drawing(path))]
        scenery = self.scenario.world.scenery
        return [
            *named,
            *(file for path in named for file in companions(path)),
            *filter(None, (picture_of(path) for path in ros if not is_sdf(path))),
            *(scenery.files[1:] if scenery else ()),
        ]

    @cached_property
    def reach(self) -> Reach:
        """What the team could cover from its starts, each robot keeping its own margin."""
        return first_reach(self.scenario, np.array([m.start[:2] for m in self.scenario.briefing.team]), True)

    def to_yaml(self, folder: Path) -> str:
        """A mission file for `folder` that spells out every key and loads as the identical scenario."""
        briefing, world, regions = self.scenario.briefing, self.world_file, self.regions
        area: dict[str, Any] = {"cell_size": briefing.layout.cell_size}
        if regions.boundary:
            area["boundary"] = regions.boundary.written(folder)
        area |= {
            "keep_out": [region.written(folder) for region in regions.keep_out],
            "zone": [region.written(folder) for region in regions.zone],
            "passes": briefing.passes,
            "datum": regions.datum and asdict(regions.datum),
            "prior_map": self.prior_file and self.prior_file.written(folder),
            "map_resolution": briefing.layout.resolution,
        }
        keys = {
            "version": VERSION,
            "world": world and world.written(folder),
            "seed": self.scenario.seed,
            "planner": briefing.planner,
            "subarea_cells": briefing.subarea_cells,
            "return_home": briefing.return_home,
            "recheck": briefing.recheck,
            "area": area,
            **({"sweep": asdict(briefing.sweep)} if briefing.sweep else {}),
            "limits": asdict(briefing.limits),
            "robot": asdict(self.default_body),
            "robots": [self._entry(member) for member in briefing.team],
            "ros": self.network.shared_keys(),
            "site": site_entry(self.scenario.site),
            "noise": asdict(self.scenario.noise),
            "faults": [fault_entry(fault) for fault in self.scenario.faults],
            "commands": [command_entry(command) for command in self.scenario.commands],
        }
        remark = ""
        if briefing.own_planner:  # which a mission file may not name
            remark = f"# Planned by {keys.pop('planner')!a}. To repeat the run, give that with --planner.\n"
        return remark + yaml.safe_dump(
            keys, sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
        )

    def _entry(self, member: Member) -> dict[str, Any]:
        defaults = asdict(self.default_body)
        own = {key: value for key, value in asdict(member.body).items() if value != defaults[key]}
        if member.dock is not None:
            own["dock"] = list(member.dock)
        if member.standby:
            own["standby"] = True
        if ros := self.network.own_keys(member.name):
            own["ros"] = ros
        return {"name": member.name, "start": list(member.start), **own}
