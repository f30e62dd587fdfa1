"""multicap compare."""

import math
import re
from pathlib import Path
from typing import Annotated

import typer

from multicap_bt._cli._batches import MAX_JOBS, MAX_RUNS, JobsOption, Overwrite, Scheduler, check_count
from multicap_bt._cli._own import BehaviourOption, CoordinatorOption, NodeOption, TreeOption
from multicap_bt._cli._site import SiteOption
from multicap_bt._cli._terminal import say, warn
from multicap_bt._errors import InputError

_MAX_SEEDS = 1_000


def compare(
    sources: Annotated[
        list[str], typer.Argument(metavar="MISSION|MAP...", help="As for rehearse.", show_default=False)
    ],
    planner: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES",
            help="Such as balanced,nearest or all or module:Class. The first is the yardstick. "
            "Default: all, or the default planner alone with --within or several team sizes.",
        ),
    ] = None,
    robots: Annotated[
        list[str] | None, typer.Option(metavar="SIZES", help="Such as 2,4 or 1-6. Default: the mission's.")
    ] = None,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Runs of each: the mission's starts, then random ones.")
    ] = 5,
    within: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Find the smallest team that finishes in time.")
    ] = None,
    site: SiteOption = None,
    jobs: JobsOption = None,
    scheduler: Scheduler = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where results gather. Default: runs/NAME-compare.")
    ] = None,
    overwrite: Overwrite = False,
    tree: TreeOption = None,
    node: NodeOption = None,
    behaviour: BehaviourOption = None,
    coordinator_behaviour: CoordinatorOption = None,
) -> None:
    """Compare planners and team sizes over many rehearsals."""
    check_count("--seeds", seeds, _MAX_SEEDS)
    check_count("--jobs", jobs, MAX_JOBS)
    if within is not None and not 0 < within < math.inf:
        raise InputError(f"--within is {within:g}. Give a number of seconds above 0.")

    from multicap_bt.trees._assembly import PLANNERS
    from multicap_bt.trees._briefing import DEFAULT_PLANNER

    sizes = _sizes(robots or [])
    names = _items(planner or [DEFAULT_PLANNER if within or sizes[1:] else "all"])
    every = DEFAULT_PLANNER, *PLANNERS
    planners = dict.fromkeys(name for item in names for name in (every if item == "all" else [item]))
    sources = list(dict.fromkeys(sources))
    if (runs := len(sources) * len(planners) * max(len(sizes), 1) * seeds) > MAX_RUNS:
        raise InputError(f"That is {runs:,} runs. Ask for at most {MAX_RUNS:,}.")

    from multicap_bt import _compare
    from multicap_bt._batch import Workers
    from multicap_bt._report._results import counted
    from multicap_bt._tree_files._executive import from_options

    trees = from_options(tree, node, behaviour, coordinator_behaviour)
    study = _compare.Study(
        _compare.Comparison(tuple(sources), tuple(planners), sizes, seeds, within, site, trees)
    )
    folder = out or Path("runs", f"{next(iter(study.sizes))}-compare")
    what = counted(len(study.planners), "planner"), counted(len(sources), "mission"), counted(seeds, "seed")
    say("Comparing {} on {}, with {}".format(*what))
    for note in study.notes:
        say(f"  {note}")
    findings, is_sound = _compare.compare(study, folder, overwrite, Workers(jobs, scheduler), warn)
    say("\n" + findings)
    if not is_sound:
        raise typer.Exit(1)


def _items(options: list[str]) -> list[str]:
    return [item.strip() for option in options for item in option.split(",")]


def _sizes(options: list[str]) -> tuple[int, ...]:
    from multicap_bt._mission._schema import MAX_ROBOTS

    sizes: set[int] = set()
    for item in _items(options):
        match = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", item)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= MAX_ROBOTS:
            raise InputError(f"--robots {item!r:.40}: give sizes from 1 to {MAX_ROBOTS}, as in 2,4 or 1-6.")
        sizes.update(range(first, last + 1))
    return tuple(sorted(sizes))
