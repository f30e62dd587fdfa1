"""multicap coordinator, robot, command, key and doctor."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast, get_args

import typer
from typer.core import TyperCommand

from multicap_bt._cli._own import BehaviourOption, CoordinatorOption, NodeOption, TreeOption
from multicap_bt._cli._terminal import say, warn
from multicap_bt._cli._view import ViewHost, ViewPort
from multicap_bt._errors import InputError
from multicap_bt._field import require_ros

if TYPE_CHECKING:
    from multicap_bt._field._remarks import Remark
    from multicap_bt._recording._plan import Detail
    from multicap_bt._recording._recorder import Recorder

ROS_ARGS = "--ros-args"

MissionArgument = Annotated[str, typer.Argument(metavar="MISSION", help="The mission file.")]
NameOption = Annotated[str, typer.Option("--name", metavar="NAME", help="The robot's name in the mission.")]
FolderOption = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Its own folder. Default: one under runs/, the same each time."),
]
KeyOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The fleet's key, from `multicap key`, to sign messages.")
]


class NodeRecording(str, Enum):
    FULL = "full"
    LIGHT = "light"
    OFF = "off"

    @property
    def detail(self) -> "Detail | None":
        return None if self is NodeRecording.OFF else cast("Detail", self.value)


RecordOption = Annotated[
    NodeRecording, typer.Option(help="How much goes into its .mcap file. Replay needs full.")
]


class RosCommand(TyperCommand):
    """Keeps `--ros-args`, and all that follows it, for rclpy."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        split = args.index(ROS_ARGS) if ROS_ARGS in args else len(args)
        ctx.meta[ROS_ARGS] = args[split:]
        return super().parse_args(ctx, args[:split])

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*super().collect_usage_pieces(ctx), f"[{ROS_ARGS} ...]"]


def coordinator(
    context: typer.Context,
    source: MissionArgument,
    out: FolderOption = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Set the journal aside, and start anew.")] = False,
    planner: Annotated[str | None, typer.Option(metavar="NAME", help="As for rehearse.")] = None,
    record: RecordOption = NodeRecording.FULL,
    view: Annotated[bool, typer.Option("--view", help="Serve the viewer, which takes commands too.")] = False,
    host: ViewHost = "127.0.0.1",
    port: ViewPort = None,
    tree: TreeOption = None,
    node: NodeOption = None,
    coordinator_behaviour: CoordinatorOption = None,
    key: KeyOption = None,
) -> None:
    """Lead a mission as a ROS 2 node, resuming from its journal."""
    if view and record is NodeRecording.OFF:
        raise InputError("--view shows the recording, so it cannot go with --record off. Leave one out.")
    if not view and (port is not None or host != "127.0.0.1"):
        raise InputError("--host and --port are for the viewer. Add --view.")
    require_ros()
    from multicap_bt._field._coordinator import run_coordinator
    from multicap_bt._field._stations import station_folder
    from multicap_bt._mission import load
    from multicap_bt._report._folder import ACCOUNT_FILE
    from multicap_bt._tree_files._executive import from_options

    mission = load(source, planner=planner, field=True)
    changes = from_options(tree, node, None, coordinator_behaviour).of("coordinator")
    folder = station_folder(mission, "coordinator", out)
    attend = partial(_viewing, host, port) if view else None
    secret, ros_args = secret_in(key), context.meta[ROS_ARGS]
    account = run_coordinator(mission, folder, fresh, record.detail, changes, attend, secret, ros_args)
    if account is None:
        say("Stopped before the mission's end. The same command, without --fresh, resumes it.")
        raise typer.Exit(1)
    say(f"{account.outcome.capitalize()}. {account.reason}\n  Cells covered: {len(account.covered):,}")
    for reason, cells in account.left.items():
        say(f"  Cells left, {reason}: {len(cells):,}")
    say(f"Account: {folder / ACCOUNT_FILE}")
    if record is not NodeRecording.OFF:
        _write_report(folder)
    raise typer.Exit(account.outcome != "complete")


def _write_report(folder: Path) -> None:
    """The mission's outcome does not depend on it."""
    from multicap_bt._report._folder import PAGE
    from multicap_bt._report._reported import write_report

    try:
        write_report([folder], folder / PAGE)
        say(f"Report:  {folder / PAGE}, from what the robots reported")
    except InputError as error:
        warn(f"No report was written. {error}")


@contextmanager
def _viewing(host: str, port: int | None, recorder: "Recorder", runner: Any) -> Iterator[None]:
    from multicap_bt._viewer._attach import live_viewer
    from multicap_bt._viewer._server import Address

    with live_viewer(recorder, runner, Address(host, port)) as viewer:
        say(viewer.greeting)
        yield


def robot(
    context: typer.Context,
    source: MissionArgument,
    name: NameOption,
    out: FolderOption = None,
    record: RecordOption = NodeRecording.FULL,
    tree: TreeOption = None,
    node: NodeOption = None,
    behaviour: BehaviourOption = None,
    key: KeyOption = None,
) -> None:
    """Drive one robot as a ROS 2 node."""
    require_ros()
    from multicap_bt._field._robot import run_robot
    from multicap_bt._field._stations import member_named, station_folder
    from multicap_bt._mission import load
    from multicap_bt._tree_files._executive import from_options

    mission = load(source, field=True)
    member, changes = member_named(mission, name), from_options(tree, node, behaviour).of("robot")
    folder = station_folder(mission, member.name, out)
    outcome = run_robot(
        mission, member, folder, record.detail, changes, secret_in(key), context.meta[ROS_ARGS]
    )
    raise typer.Exit(outcome != "complete")


def command(
    context: typer.Context,
    source: MissionArgument,
    verb: Annotated[
        str,
        typer.Argument(
            metavar="COMMAND",
            help="pause, resume, abort, stop, release, dock, retire, add, keep_out or reopen.",
        ),
    ],
    name: Annotated[
        str | None, typer.Argument(metavar="[ROBOT]", help="For stop, release, dock, retire or add.")
    ] = None,
    zone: Annotated[
        str | None, typer.Option(metavar="CORNERS", help="For keep_out and reopen: '[[x, y], ...]'.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="How long to go on trying.")
    ] = 15.0,
    key: KeyOption = None,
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
    for part, value, label in (("robot", name, "a robot's name"), ("zone", zone, "--zone")):
        if value is None and part in VERBS[order].needed:
            raise InputError(f"{order} needs {label}. Add it.")
        if value is not None and part not in VERBS[order].keys:
            raise InputError(f"{order} does not take {label}. Leave it out.")
    mission = load(source, field=True)
    secret = secret_in(key) if key else None
    refusal = give_command(mission, order, name, _corners(zone), timeout, secret, context.meta[ROS_ARGS])
    if refusal:
        warn(refusal)
        raise typer.Exit(1)
    say(f"Done: {order} {name or ''}".strip())


def make_key(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="It must not exist yet.")] = Path(
        "fleet.key"
    ),
) -> None:
    """Write a new secret key, with which a fleet signs its messages."""
    from multicap_bt._field._keys import write_key

    write_key(file)
    say(f"Wrote {file}. Copy it to each machine, and give it to every node and command as --key.")


def secret_in(file: Path | None) -> bytes | None:
    from multicap_bt._field._keys import UNSIGNED, is_exposed, read_key

    secret = read_key(file)
    if file is None:
        warn(UNSIGNED)
    elif is_exposed(file):
        warn(f"Other users can read the key {file}. Run chmod 600 on it.")
    return secret


def doctor(
    context: typer.Context,
    source: MissionArgument,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="The robot. For a bag, by default the first.")
    ] = None,
    seconds: Annotated[float, typer.Option(metavar="N", min=0.5, max=600, help="How long to listen.")] = 3.0,
    bag: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Read this ROS 1 or ROS 2 recording instead. It needs no ROS."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where a bag's map goes. Default: under runs/.")
    ] = None,
) -> None:
    """Check a robot's topics, frames, clock and link, or a recording of it. It moves nothing."""
    if bag is not None:
        if context.meta[ROS_ARGS]:
            raise InputError("A bag is read without ROS. Leave out --ros-args, and name topics under `ros`.")
        raise typer.Exit(_doctor_a_bag(source, name, bag, out))
    if name is None:
        raise InputError("Give --name for the robot to listen to, or --bag for a recording.")
    if out is not None:
        raise InputError("--out is for a bag's map. Add --bag, or leave it out.")
    require_ros()
    from multicap_bt._field._doctor import examine
    from multicap_bt._field._stations import member_named
    from multicap_bt._mission import load

    mission = load(source, field=True)
    problems = _list(examine(mission, member_named(mission, name), seconds, context.meta[ROS_ARGS]))
    say(f"\n{name} is not ready. Problems to mend: {problems}." if problems else f"\n{name} is ready.")
    raise typer.Exit(problems > 0)


def _doctor_a_bag(source: str, name: str | None, bag: Path, out: Path | None) -> bool:
    """Returns whether there is a problem."""
    from multicap_bt._bags._examine import examine_bag
    from multicap_bt._field._stations import member_named, station_folder
    from multicap_bt._mission import load
    from multicap_bt._report._folder import safe_name

    mission = load(source, field=True)
    member = mission.scenario.briefing.team[0] if name is None else member_named(mission, name)
    diagnosis = examine_bag(mission, member, bag)
    problems = _list(diagnosis.remarks)
    verdict = f"Problems to mend: {problems}." if problems else "Nothing in it would stop the robot."
    say(f"\nThe bag was read as {member.name}. {verdict}")
    if diagnosis.chart:
        title = bag.resolve().stem
        picture = station_folder(mission, member.name, out) / f"{safe_name(title)}.map.png"
        try:
            picture.write_bytes(diagnosis.chart.png(title))
        except OSError as error:
            raise InputError(f"{picture}: cannot write it ({error.strerror}). Give another --out.") from None
        say(f"Map: {picture}\n\nTo rehearse this robot, add to the mission file:\n\n{diagnosis.site}")
    return problems > 0


def _list(remarks: "Sequence[Remark]") -> int:
    """Returns the number of problems."""
    from multicap_bt._recording._format import printable

    for remark in remarks:
        level = remark.level.upper() if remark.level == "problem" else remark.level
        say(f"{level:<8} {remark.subject:<15} {printable(remark.text, 1000)}")
    return sum(remark.level == "problem" for remark in remarks)


def _corners(zone: str | None) -> list[tuple[float, float]]:
    from multicap_bt.trees._radio._messages import MAX_CORNERS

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
