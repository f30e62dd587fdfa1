"""multicap coordinator, robot, command, doctor and world."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, cast, get_args

import typer
from typer.core import TyperCommand

from multicap_bt._cli._terminal import say, warn
from multicap_bt._errors import InputError
from multicap_bt._field import require_ros

if TYPE_CHECKING:
    from multicap_bt._field._serving import Serving
    from multicap_bt._mission import Mission

_ROS_ARGS = "--ros-args"

MissionArgument = Annotated[str, typer.Argument(metavar="MISSION", help="The mission file.")]
NameOption = Annotated[str, typer.Option("--name", metavar="NAME", help="The robot's name in the mission.")]
FolderOption = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Its own folder. Default: one under runs/, the same each time."),
]


class RosCommand(TyperCommand):
    """Keeps `--ros-args`, and all that follows it, for rclpy."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        split = args.index(_ROS_ARGS) if _ROS_ARGS in args else len(args)
        ctx.meta[_ROS_ARGS] = args[split:]
        return super().parse_args(ctx, args[:split])

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*super().collect_usage_pieces(ctx), f"[{_ROS_ARGS} ...]"]


def coordinator(
    context: typer.Context,
    source: MissionArgument,
    out: FolderOption = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Set the journal aside, and start anew.")] = False,
) -> None:
    """Lead a mission as a ROS 2 node, resuming from its journal."""
    require_ros()
    from multicap_bt._field._coordinator import ACCOUNT_FILE, run_coordinator
    from multicap_bt._field._stations import station_folder
    from multicap_bt._mission import load

    mission = load(source, field=True)
    folder = station_folder(mission, "coordinator", out)
    account = run_coordinator(mission, folder, fresh, context.meta[_ROS_ARGS])
    if account is None:
        say("Stopped before the mission's end. The same command, without --fresh, resumes it.")
        raise typer.Exit(1)
    say(f"{account.outcome.capitalize()}. {account.reason}\n  Cells covered: {len(account.covered):,}")
    for reason, cells in account.left.items():
        say(f"  Cells left, {reason}: {len(cells):,}")
    say(f"Account: {folder / ACCOUNT_FILE}")
    raise typer.Exit(account.outcome != "complete")


def robot(
    context: typer.Context,
    source: MissionArgument,
    name: NameOption,
    out: FolderOption = None,
    behaviour: Annotated[
        list[str] | None, typer.Option(metavar="MODULE:NAME", help="A branch of your own. May be repeated.")
    ] = None,
) -> None:
    """Drive one robot as a ROS 2 node."""
    require_ros()
    from multicap_bt._field._robot import run_robot
    from multicap_bt._field._stations import import_behaviour, member_named, station_folder
    from multicap_bt._mission import load

    mission = load(source, field=True)
    member, behaviours = member_named(mission, name), [*map(import_behaviour, behaviour or ())]
    folder = station_folder(mission, member.name, out)
    raise typer.Exit(run_robot(mission, member, folder, behaviours, context.meta[_ROS_ARGS]) != "complete")


def command(
    context: typer.Context,
    source: MissionArgument,
    verb: Annotated[
        str,
        typer.Argument(
            metavar="COMMAND", help="pause, resume, abort, stop, release, retire, add or keep_out."
        ),
    ],
    name: Annotated[
        str | None, typer.Argument(metavar="[ROBOT]", help="For stop, release, retire or add.")
    ] = None,
    zone: Annotated[
        str | None, typer.Option(metavar="CORNERS", help="For keep_out: '[[x, y], ...]'.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="How long to go on trying.")
    ] = 15.0,
) -> None:
    """Give the running coordinator an operator's command."""
    require_ros()
    from multicap_bt._field._command import give_command
    from multicap_bt._mission import load
    from multicap_bt._mission._script_keys import VERBS
    from multicap_bt.trees._briefing import Verb

    order = cast(Verb, verb.lower().replace("-", "_"))
    if order not in VERBS:
        raise InputError(f"{verb!r:.40} is not a command. Choose from: {', '.join(get_args(Verb))}.")
    for key, value, label in (("robot", name, "a robot's name"), ("zone", zone, "--zone")):
        if value is None and key in VERBS[order].needed:
            raise InputError(f"{order} needs {label}. Add it.")
        if value is not None and key not in VERBS[order].keys:
            raise InputError(f"{order} does not take {label}. Leave it out.")
    mission = load(source, field=True)
    refusal = give_command(mission, order, name, _corners(zone), timeout, context.meta[_ROS_ARGS])
    if refusal:
        warn(refusal)
        raise typer.Exit(1)
    say(f"Done: {order} {name or ''}".strip())


def doctor(
    context: typer.Context,
    source: MissionArgument,
    name: NameOption,
    seconds: Annotated[float, typer.Option(metavar="N", min=0.5, max=600, help="How long to listen.")] = 3.0,
) -> None:
    """Check a robot's topics, frames, clock and link. It moves nothing."""
    require_ros()
    from multicap_bt._field._doctor import examine
    from multicap_bt._field._stations import member_named
    from multicap_bt._mission import load

    mission = load(source, field=True)
    findings = examine(mission, member_named(mission, name), seconds, context.meta[_ROS_ARGS])
    for finding in findings:
        level = finding.level.upper() if finding.level == "problem" else finding.level
        say(f"{level:<8} {finding.subject:<15} {finding.text}")
    problems = sum(finding.level == "problem" for finding in findings)
    say(f"\n{name} is not ready. Problems to mend: {problems}." if problems else f"\n{name} is ready.")
    raise typer.Exit(problems > 0)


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
) -> None:
    """Serve the simulator as robot topics and /clock, and write a report on the run."""
    require_ros()
    from multicap_bt._field._serving import Serving
    from multicap_bt._mission import load

    if not speed >= 0.05 or (wall_clock and speed != 1):
        raise InputError(
            f"--speed {speed:g} cannot be used. Give at least 0.05, and only 1 with --wall-clock."
        )
    _serve(load(source), source, out, overwrite, Serving(False, speed, wall_clock, context.meta[_ROS_ARGS]))


def dress_rehearse(mission: "Mission", source: str | None, out: Path | None, overwrite: bool) -> NoReturn:
    """multicap rehearse --ros."""
    require_ros()
    from multicap_bt._field._serving import Serving

    _serve(mission, source, out, overwrite, Serving(runs_nodes=True))


def _serve(
    mission: "Mission", source: str | None, out: Path | None, overwrite: bool, serving: "Serving"
) -> NoReturn:
    from multicap_bt._api import claim_folder
    from multicap_bt._cli._progress import progress_display
    from multicap_bt._cli._rehearse import _closing_summary
    from multicap_bt._field._crew import keep_to_this_machine
    from multicap_bt._field._serving import serve
    from multicap_bt._field._truth import servable
    from multicap_bt._interrupts import Interrupts

    mission = servable(mission, serving.runs_nodes)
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
            summary = serve(mission, serving, folder, interrupts, on_progress)
        say(_closing_summary(summary, folder.path))
    raise typer.Exit(summary["outcome"] != "complete" or summary["collisions"] > 0)


def _corners(zone: str | None) -> list[tuple[float, float]]:
    from multicap_bt.trees._messages import MAX_CORNERS

    if zone is None:
        return []
    try:
        corners = [(float(x), float(y)) for x, y in json.loads(zone)]
    except (ValueError, TypeError, RecursionError, OverflowError):
        corners = []
    if not 3 <= len(corners) <= MAX_CORNERS or not all(math.hypot(*corner) < 1e8 for corner in corners):
        raise InputError(
            f"--zone must list 3 to {MAX_CORNERS:,} corners in metres. Write '[[0, 0], [6, 0], [6, 3]]'."
        )
    return corners
