"""multicap world, and multicap rehearse --ros."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from multicap_bt._cli._field import ROS_ARGS, KeyOption, MissionArgument
from multicap_bt._cli._terminal import say
from multicap_bt._errors import InputError
from multicap_bt._field import require_ros

if TYPE_CHECKING:
    from multicap_bt._field._serving import Serving
    from multicap_bt._mission import Mission


def world(
    context: typer.Context,
    source: MissionArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run's folder. Default: a new one under runs/.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier run in --out.")] = False,
    speed: Annotated[float, typer.Option(metavar="N", help="At most this many times real time.")] = 1.0,
    wall_clock: Annotated[
        bool,
        typer.Option("--wall-clock", help="Run on the system's clock, with no /clock, waiting for nobody."),
    ] = False,
    key: KeyOption = None,
) -> None:
    """Serve the simulator as robot topics and /clock, and write a report on the run."""
    require_ros()
    from multicap_bt._field._keys import read_key
    from multicap_bt._field._serving import Serving
    from multicap_bt._mission import load

    if not speed >= 0.05 or (wall_clock and speed != 1):
        raise InputError(
            f"--speed {speed:g} cannot be used. Give at least 0.05, and only 1 with --wall-clock."
        )
    serving = Serving(False, speed, wall_clock, context.meta[ROS_ARGS], key=read_key(key))
    _serve(load(source), source, out, overwrite, serving)


def dress_rehearse(
    mission: "Mission",
    source: str | None,
    out: Path | None,
    overwrite: bool,
    record: str,
    address: tuple[str, int | None] | None,
) -> NoReturn:
    """With an address, the coordinator serves the viewer there and the run takes real time."""
    require_ros()
    from multicap_bt._field._serving import Serving

    serving = Serving(runs_nodes=True, record="full" if record == "auto" else record)
    if address:
        host, port = address
        options = ["--view", "--host", host, *([] if port is None else ["--port", str(port)])]
        serving = replace(serving, speed=1.0, viewer_options=options)
    _serve(mission, source, out, overwrite, serving)


def _serve(
    mission: "Mission", source: str | None, out: Path | None, overwrite: bool, serving: "Serving"
) -> NoReturn:
    from multicap_bt._api import claim_folder
    from multicap_bt._cli._progress import progress_display
    from multicap_bt._cli._rehearse import _closing_summary
    from multicap_bt._field._crew import keep_to_this_machine
    from multicap_bt._field._servable import servable
    from multicap_bt._field._serving import serve
    from multicap_bt._interrupts import Interrupts

    mission = _as_modelled(servable(mission, serving.runs_nodes))
    with Interrupts() as interrupts, claim_folder(mission, source, out, overwrite) as folder:
        if serving.runs_nodes:
            domain = keep_to_this_machine()
            say(f"Rehearsing {mission.name} over ROS 2, on this machine only, with ROS_DOMAIN_ID={domain}")
        else:
            options = "" if serving.wall_clock else " with --ros-args -p use_sim_time:=true"
            say(f"Serving the world of {mission.name}. Start its coordinator and robots{options}")
        for note in mission.notes:
            say(f"  {note}")
        with progress_display(mission.scenario, interrupts) as on_progress:
            summary = serve(mission, serving, folder, interrupts, on_progress, say)
        say(_closing_summary(summary, folder.path))
    raise typer.Exit(summary["outcome"] != "complete" or summary["collisions"] > 0)


def _as_modelled(mission: "Mission") -> "Mission":
    """The served world has no site, bumper or cliff sensor, so its report must not tell of any."""
    from multicap_bt.sim._site import IDEAL

    scenario, notes = mission.scenario, [*mission.notes]
    faults = tuple(fault for fault in scenario.faults if fault.kind not in ("low_obstacle", "drop"))
    if not scenario.site.is_ideal:
        notes.append("Left out the mission's `site`: over ROS topics, the site is always ideal.")
    if faults != scenario.faults:
        notes.append("Left out low obstacles and drops: the served robots have no bumper or cliff sensor.")
    return replace(mission, scenario=replace(scenario, site=IDEAL, faults=faults), notes=tuple(notes))
