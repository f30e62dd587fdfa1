"""Running the world, alone or with all the nodes, through to a filled run folder."""

import json
import math
import tempfile
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from multicap_bt._errors import InputError
from multicap_bt._field._crew import Crew
from multicap_bt._field._node import Node
from multicap_bt._field._planning import warm_up
from multicap_bt._field._robot import FIGURES
from multicap_bt._field._world import World
from multicap_bt._interrupts import Interrupts
from multicap_bt._mission import Mission
from multicap_bt._mission._network import shared_topic
from multicap_bt._report._findings import Findings, summarise
from multicap_bt._report._folder import RunFolder
from multicap_bt._report._outputs import write_outputs
from multicap_bt.sim._metrics import measure
from multicap_bt.sim._scenario import Progress


@dataclass(frozen=True)
class Serving:
    runs_nodes: bool
    speed: float = math.inf  # times real time, at most
    wall_clock: bool = False
    ros_args: Sequence[str] = ()


def serve(
    mission: Mission,
    serving: Serving,
    folder: RunFolder,
    interrupts: Interrupts,
    on_progress: Callable[[Progress], None],
) -> dict[str, Any]:
    """Returns the summary."""
    if problem := shared_topic(mission.network):
        raise InputError(f"{problem} In one simulated world, each robot needs its own ros.namespace.")
    mission_yaml = mission.to_yaml(folder.path)
    # Once, here, so that the nodes find the kernels compiled.
    interrupts.run(lambda: warm_up(mission.scenario.briefing))
    with tempfile.TemporaryDirectory(prefix="multicap-") as scratch:
        crew = Crew(mission, Path(scratch), serving.wall_clock) if serving.runs_nodes else None
        with crew or nullcontext(), Node("world", mission.network.fleet, serving.ros_args) as node:
            world = World(node, mission, serving.speed, serving.wall_clock, crew)
            record = world.run(interrupts.should_stop, on_progress)
        scenario = mission.scenario
        findings = Findings(mission.name, mission.notes, scenario, record, measure(scenario, record))
        summary = summarise(findings)
        summary["files"] = folder.files
        if crew:
            _add_node_figures(summary, crew)
        folder.fill(summary, mission_yaml, lambda staging: write_outputs(staging, findings, summary))
    return summary


def _add_node_figures(summary: dict[str, Any], crew: Crew) -> None:
    for robot in summary["robots"]:
        with suppress(OSError):  # one that was killed left none
            robot["node"] = json.loads((crew.folders[robot["name"]] / FIGURES).read_bytes())
