"""A mission as understood, and how it is written down again."""

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import yaml

from multicap_bt._mission._ros_keys import Network
from multicap_bt._mission._schema import VERSION
from multicap_bt._mission._script_keys import command_entry, fault_entry
from multicap_bt._mission._source import WorldFile
from multicap_bt._mission._values import Corners
from multicap_bt._mission._zones import Zones
from multicap_bt.planners._body import Body
from multicap_bt.sim._scenario import Scenario
from multicap_bt.trees._briefing import Member


@dataclass(frozen=True, eq=False)
class Mission:
    name: str
    scenario: Scenario
    notes: tuple[str, ...]  # every choice made for the user, and every warning
    world_file: WorldFile | None  # None in the field, where the scenario's world is open floor
    boundary: Corners | None
    zones: Zones
    default_body: Body
    network: Network

    @property
    def files_to_copy(self) -> dict[str, Path]:
        """Name -> source of the files that `to_yaml` expects to find beside it."""
        world = self.world_file
        return {world.path.name: world.path} if world and world.built_in else {}

    def to_yaml(self, folder: Path) -> str:
        """A mission file for `folder` that spells out every key and loads as the identical scenario."""
        briefing, world = self.scenario.briefing, self.world_file
        area: dict[str, Any] = {"cell_size": briefing.layout.cell_size}
        if self.boundary:
            area["boundary"] = _listed(self.boundary)
        area["keep_out"] = [
            path_from(folder, zone) if isinstance(zone, Path) else _listed(zone)
            for zone in self.zones.keep_out
        ]
        area |= {"prior_map": None, "map_resolution": briefing.layout.resolution}
        keys = {
            "version": VERSION,
            "world": world and (world.path.name if world.built_in else path_from(folder, world.path)),
            "seed": self.scenario.seed,
            "planner": briefing.planner,
            "subarea_cells": briefing.subarea_cells,
            "return_home": briefing.return_home,
            "recheck": briefing.recheck,
            "area": area,
            "limits": asdict(briefing.limits),
            "robot": asdict(self.default_body),
            "robots": [self._entry(member) for member in briefing.team],
            "ros": self.network.shared_keys(),
            "noise": asdict(self.scenario.noise),
            "faults": [fault_entry(fault) for fault in self.scenario.faults],
            "commands": [command_entry(command) for command in self.scenario.commands],
        }
        return yaml.safe_dump(keys, sort_keys=False, default_flow_style=None, allow_unicode=True, width=100)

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


def anchored(path: Path) -> Path:
    """Absolute. A link to a map stays a link, since the map's image is looked for beside it."""
    return path.parent.resolve() / path.name


def path_from(folder: Path, target: Path) -> str:
    """Relative when the two share a folder, so that they can be moved together."""
    folder = folder.resolve()
    if folder.parts[:2] != target.parts[:2]:
        return target.as_posix()
    return Path(os.path.relpath(target, folder)).as_posix()


def _listed(corners: Corners) -> list[list[float]]:
    return [list(corner) for corner in corners]
