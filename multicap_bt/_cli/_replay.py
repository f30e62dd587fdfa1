"""multicap replay."""

from typing import Annotated

import typer

from multicap_bt._cli._own import BehaviourOption, NodeOption, TreeOption
from multicap_bt._cli._terminal import say, warn
from multicap_bt._cli._view import Runs


def replay(
    runs: Runs,
    robot: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: every robot that recorded itself.")
    ] = None,
    tree: TreeOption = None,
    node: NodeOption = None,
    behaviour: BehaviourOption = None,
) -> None:
    """Give fresh trees a run's recorded inputs, and report where each first decides differently."""
    from multicap_bt._recording._format import printable
    from multicap_bt._recording._recording import Recording
    from multicap_bt._recording._replay import replay_robot
    from multicap_bt._tree_files._executive import from_options

    changes = from_options(tree, node, behaviour).of("robot") if tree or node or behaviour else None
    differs = False
    with Recording(runs) as recording:
        for note in recording.notes:
            warn(note)
        own = [
            name for name in recording.robots if any(not life.boot.relayed for life in recording.lives(name))
        ]
        for name in (own or recording.robots) if robot is None else [robot]:
            result = replay_robot(recording, name, changes)
            same = f"{printable(result.robot)}: the same for {result.ticks:,} ticks"
            if result.difference:
                say(f"{same}, then different at {result.until_s:.1f} s. {result.difference}")
            else:
                say(f"{same}, to {result.until_s:.1f} s of {recording.end:.1f} s.")
            differs |= result.difference is not None
    if differs:
        say(
            "Today's trees decide differently from those that made this recording, as they may after an "
            "upgrade. `multicap view` and `multicap explain` still show what happened."
        )
        raise typer.Exit(1)
