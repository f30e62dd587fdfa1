"""multicap rehearse."""

import gc
import shlex
import textwrap
from collections import Counter
from contextlib import nullcontext
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from multicap_bt._cli._own import BehaviourOption, CoordinatorOption, NodeOption, TreeOption
from multicap_bt._cli._site import SiteOption
from multicap_bt._cli._terminal import say
from multicap_bt._cli._view import ViewHost, ViewPort
from multicap_bt._cli._world import dress_rehearse
from multicap_bt._errors import InputError

_ZONES_SHOWN = 10  # the least covered
_WIDTH = 100  # characters
_YOUNG_OBJECTS = 50_000  # before Python looks for garbage; its default has it search what imports load


class RunRecording(str, Enum):
    AUTO = "auto"
    FULL = "full"
    LIGHT = "light"
    OFF = "off"


def rehearse(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="MISSION|MAP",
            help="A mission file, a Moving AI .map, a ROS map .yaml or the name of a built-in scene.",
            show_default=False,
        ),
    ] = None,
    robots: Annotated[int | None, typer.Option(metavar="N", help="The size of the team.")] = None,
    planner: Annotated[
        str | None, typer.Option(metavar="NAME", help="The planner, or your own as module:Class.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The same seed gives the same run.")] = None,
    site: SiteOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run's folder. Default: a new one under runs/.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier run in --out.")] = False,
    resolution: Annotated[
        float | None, typer.Option(metavar="M", help="Metres per pixel, if MAP is a plain picture.")
    ] = None,
    ros: Annotated[
        bool, typer.Option("--ros", help="Run the real ROS 2 nodes, on this machine only.")
    ] = False,
    gazebo: Annotated[
        bool, typer.Option("--gazebo", help="Let Gazebo move the robots and render their scans.")
    ] = False,
    record: Annotated[
        RunRecording, typer.Option(help="How much goes into run.mcap. Replay needs full.")
    ] = RunRecording.AUTO,
    view: Annotated[
        bool, typer.Option("--view", help="Watch and steer it in the browser, in real time.")
    ] = False,
    paused: Annotated[bool, typer.Option("--paused", help="With --view, wait at the first tick.")] = False,
    host: ViewHost = "127.0.0.1",
    port: ViewPort = None,
    tree: TreeOption = None,
    node: NodeOption = None,
    behaviour: BehaviourOption = None,
    coordinator_behaviour: CoordinatorOption = None,
) -> None:
    """Run a mission in simulation, and write a report on it."""
    gc.set_threshold(_YOUNG_OBJECTS)
    from multicap_bt._api import carry_out, choose_simulator, claim_folder
    from multicap_bt._interrupts import Interrupts
    from multicap_bt._mission import load
    from multicap_bt._tree_files._executive import from_options

    if view and record is RunRecording.OFF:
        raise InputError("--view shows the recording, so it cannot go with --record off. Leave one out.")
    if ros and gazebo:
        raise InputError("--ros has a simulator of its own. Leave out --gazebo, or --ros.")
    if ros and paused:
        raise InputError("ROS nodes cannot be held at a tick. Leave out --paused, or --ros.")
    if not view and (paused or port is not None or host != "127.0.0.1"):
        raise InputError("--paused, --host and --port are for the viewer. Add --view.")
    mission = load(source, robots=robots, planner=planner, seed=seed, site=site, resolution=resolution)
    mission = from_options(tree, node, behaviour, coordinator_behaviour).applied_to(mission)
    if ros and site and not mission.scenario.site.is_ideal:
        raise InputError("Over ROS, only the ideal site can be rehearsed. Leave out --site, or --ros.")
    if ros:
        dress_rehearse(mission, source, out, overwrite, record.value, (host, port) if view else None)
    mission, simulator = choose_simulator(mission, gazebo)
    interrupts, live = Interrupts(), None
    if view:
        from multicap_bt._cli._live import LiveRehearsal
        from multicap_bt._viewer._server import Address

        live = LiveRehearsal(mission.scenario, Address(host, port), paused, interrupts)
    with live or nullcontext():
        with interrupts, claim_folder(mission, source, out, overwrite) as folder:
            from multicap_bt._cli._progress import progress_display

            say(f"Rehearsing {mission.name}")
            for note in mission.notes:
                say(f"  {note}")
            with progress_display(mission.scenario, interrupts) as on_progress:
                run = carry_out(
                    mission,
                    folder,
                    interrupts,
                    on_progress=on_progress,
                    detail=None if record is RunRecording.OFF else record.value,
                    attend=live.attend if live else None,
                    simulator=simulator,
                )
            say(_closing_summary(run.summary, folder.path))
        if live:
            live.linger()
    if run.outcome != "complete" or run.collisions:
        raise typer.Exit(1)


def _closing_summary(summary: dict[str, Any], folder: Path) -> str:
    from multicap_bt._recording._format import printable
    from multicap_bt._report._folder import NODES, PAGE, PICTURE, RECORDING
    from multicap_bt._report._results import area, counted, headline_figures, percent, site_lines
    from multicap_bt._report._trouble_text import trouble_lines

    rows = headline_figures(summary)
    rows += [
        ("Zone", percent(zone["covered_fraction"]), f"{zone['name']!r:.60}, of {area(zone['floor_m2'])}")
        for zone in sorted(summary["zones"], key=lambda zone: zone["covered_fraction"])[:_ZONES_SHOWN]
    ]
    rows += [("Left", area(left["area_m2"]), f"{left['kind']}: {left['reason']}") for left in summary["left"]]
    if found := Counter(finding["kind"] for finding in summary["findings"]):
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in found.most_common(5))
        rows.append(("Findings", f"{found.total():,}", printable(kinds)))
    if summary["false_claims"]:
        rows.append(("False claims", counted(summary["false_claims"], "cell"), "reported, but not covered"))
    width = max(len(value) for _, value, _ in rows)
    return "\n".join(
        [
            f"\n{summary['outcome'].capitalize()}. {summary['reason']}",
            *(f"  {label:<14} {value:>{width}}  {remark}" for label, value, remark in rows),
            *trouble_lines(summary),
            "",
            *(textwrap.fill(line, _WIDTH) for line in site_lines(summary)),
            f"\nReport:  {folder / PAGE}",
            f"Picture: {folder / PICTURE}",
            *(
                [f"Replay:  multicap view {shlex.quote(str(folder))}"]
                if {RECORDING, NODES} & {*summary["files"]}
                else []
            ),
        ]
    )
