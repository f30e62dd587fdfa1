"""multicap stress."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from multicap_bt._cli._batches import MAX_JOBS, MAX_RUNS, JobsOption, Overwrite, Scheduler, check_count
from multicap_bt._cli._own import BehaviourOption, CoordinatorOption, NodeOption, TreeOption
from multicap_bt._cli._site import SiteOption
from multicap_bt._cli._terminal import say, warn
from multicap_bt._errors import InputError


def stress(
    source: Annotated[
        str,
        typer.Argument(metavar="MISSION|MAP", help="As for rehearse.", show_default=False),
    ],
    runs: Annotated[int, typer.Option(metavar="N", help="How many fault plans to try.")] = 20,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The first plan's seed. Default: the mission's.")
    ] = None,
    jobs: JobsOption = None,
    scheduler: Scheduler = None,
    planner: Annotated[str | None, typer.Option(metavar="NAME", help="As for rehearse.")] = None,
    robots: Annotated[int | None, typer.Option(metavar="N", help="The size of the team.")] = None,
    site: SiteOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where results gather. Default: runs/NAME-stress.")
    ] = None,
    overwrite: Overwrite = False,
    tree: TreeOption = None,
    node: NodeOption = None,
    behaviour: BehaviourOption = None,
    coordinator_behaviour: CoordinatorOption = None,
) -> None:
    """Rehearse a mission many times under random faults."""
    check_count("--runs", runs, MAX_RUNS)
    check_count("--jobs", jobs, MAX_JOBS)

    from multicap_bt._mission import load
    from multicap_bt._mission._planners import planner_version
    from multicap_bt._mission._schema import MAX_SEED
    from multicap_bt._tree_files._executive import from_options, trees_version

    mission = load(source, robots=robots, planner=planner, seed=seed, site=site)
    mission = from_options(tree, node, behaviour, coordinator_behaviour).applied_to(mission)
    scenario = mission.scenario
    seeds = range(scenario.seed, scenario.seed + runs)
    if seeds[-1] > MAX_SEED:
        raise InputError(f"The last run's seed would exceed {MAX_SEED}. Give a smaller --seed.")

    from multicap_bt import _stress
    from multicap_bt._batch import Ledger, Workers

    folder = out or Path("runs", re.sub(r"[^\w.-]+", "-", mission.name)[:60].lstrip(".-") + "-stress")
    # What a plan replaces is left out, so that more runs or other seeds add to the same folder.
    basis = replace(mission, scenario=replace(scenario, seed=0, faults=(), commands=())).to_yaml(folder)
    batch = (
        ascii(
            (
                basis,
                scenario.briefing.mission_id,
                planner_version(scenario.briefing) + trees_version(scenario),
            )
        ).encode()
        + scenario.world.free.tobytes()
    )
    with Ledger(folder, batch, _stress.Trial, overwrite) as ledger:
        cases = {f"seed-{number}": (mission, number) for number in seeds}
        say(f"Stressing {mission.name} with the fault plans of seeds {seeds[0]} to {seeds[-1]}")
        for note in mission.notes:
            say(f"  {note}")
        if not scenario.site.is_ideal:
            say(f"  The site is {scenario.site.name}.")
        if scenario.faults or scenario.commands:
            say("  Each plan takes the place of the mission's own faults and commands.")
        if done := len(cases.keys() & ledger.done.keys()):
            say(f"  Taking {done:,} of the runs from {folder}.")
        summary = _stress.stress(mission.name, cases, ledger, Workers(jobs, scheduler), warn)
    say("\n" + _stress.tally_text(summary, folder))
    if summary["passed"] < runs:
        raise typer.Exit(1)
