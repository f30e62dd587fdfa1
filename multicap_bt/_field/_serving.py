"""Running the world, alone or with all the nodes, through to a filled run folder."""

import json
import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from multicap_bt._api import _encodable
from multicap_bt._errors import InputError
from multicap_bt._field._crew import Crew
from multicap_bt._field._node import Node
from multicap_bt._field._robot import figures_file
from multicap_bt._field._world import WorldNode
from multicap_bt._interrupts import Interrupts
from multicap_bt._mission import Mission
from multicap_bt._mission._network import shared_topic
from multicap_bt._recording._sources import mark_start
from multicap_bt._report._folder import RunFolder
from multicap_bt._report._outputs import write_outputs
from multicap_bt._report._results import Results, summarise
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._scenario import Progress
from multicap_bt.sim._warm_up import warm_up


@dataclass(frozen=True)
class Serving:
    runs_nodes: bool
    speed: float = math.inf  # times real time, at most
    wall_clock: bool = False
    ros_args: Sequence[str] = ()
    record: str = "full"
    viewer_options: Sequence[str] = ()  # for the coordinator
    key: bytes | None = field(default=None, repr=False)  # for the mission's scripted commands


def serve(
    mission: Mission,
    serving: Serving,
    folder: RunFolder,
    interrupts: Interrupts,
    on_progress: Callable[[Progress], None],
    announce: Callable[[str], None],
) -> dict[str, Any]:
    """Returns the summary. `announce` is given the viewer's link."""

    def report(progress: Progress) -> None:
        if crew and serving.viewer_options and (greeting := crew.new_greeting()):
            announce(greeting)
        on_progress(progress)

    if problem := shared_topic(mission.network):
        raise InputError(f"{problem} In one simulated world, each robot needs its own ros.namespace.")
    _require_tf_messages(mission)
    scenario, mission_yaml = mission.scenario, mission.to_yaml(folder.path)
    interrupts.run(lambda: warm_up(scenario.briefing))  # here, so that the nodes find the kernels compiled
    with Node("world", mission.network.fleet, serving.ros_args) as node:
        crew = _crew(mission, serving, folder.open_nodes()) if serving.runs_nodes else None
        with crew or nullcontext():
            world = WorldNode(node, mission, serving.speed, serving.wall_clock, crew, serving.key)
            record = world.run(interrupts.should_stop, report)
    name, *notes = map(_encodable, (mission.name, *mission.notes))
    results = Results(name, tuple(notes), scenario, record, measure(scenario, record), mission.regions.datum)
    summary = summarise(results)
    if crew:
        _add_node_figures(summary, crew)
        with suppress(OSError):
            mark_start(crew.folder, world.began_at)
    nodes = crew.folder if crew and any(crew.folder.rglob("*.mcap")) else None
    folder.fill(summary, mission_yaml, lambda staging: write_outputs(staging, results, summary, nodes))
    return summary


def _crew(mission: Mission, serving: Serving, folder: Path) -> Crew:
    clock = [] if serving.wall_clock else ["--ros-args", "-p", "use_sim_time:=true"]
    return Crew(mission, folder, ["--record", serving.record, *clock], serving.viewer_options)


def _add_node_figures(summary: dict[str, Any], crew: Crew) -> None:
    for robot in summary["robots"]:
        with suppress(OSError):  # one that was killed left none
            robot["node"] = json.loads(figures_file(crew.folder, robot["name"]).read_bytes())


def _require_tf_messages(mission: Mission) -> None:
    for name, wiring in mission.network.written.items():
        if wiring.pose_source == "tf" and not find_spec("tf2_msgs"):
            raise InputError(
                f"robot {name}: ros.pose_source is tf, and tf2_msgs is not installed. "
                "Install it, or rehearse with `pose_source: odometry`."
            )
