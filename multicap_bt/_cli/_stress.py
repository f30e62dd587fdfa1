"""multicap stress."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from multicap_bt._cli._terminal import say, warn
from multicap_bt._errors import InputError

_MAX_RUNS = 100_000
_MAX_JOBS = 1_024


def stress(
    source: Annotated[
        str,
        typer.Argument(metavar="MISSION|MAP", help="As for rehearse.", show_default=False),
    ],
    runs: Annotated[int, typer.Option(metavar="N", help="How many fault plans to try.")] = 20,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The first plan's seed. Default: the mission's.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Runs at once. Default: one a core.")] = None,
    robots: Annotated[int | None, typer.Option(metavar="N", help="The size of the team.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where results gather. Default: runs/NAME-stress.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Discard earlier results there.")] = False,
) -> None:
    """Rehearse a mission many times under random faults."""
    for option, value, most in (("--runs", runs, _MAX_RUNS), ("--jobs", jobs, _MAX_JOBS)):
        if value is not None and not 1 <= value <= most:
            raise InputError(f"{option} is {value}. Give a number from 1 to {most:,}.")

    from multicap_bt._mission import load
    from multicap_bt._mission._schema import MAX_SEED

    mission = load(source, robots=robots, seed=seed)
    scenario = mission.scenario
    seeds = range(scenario.seed, scenario.seed + runs)
    if seeds[-1] > MAX_SEED:
        raise InputError(f"The last run's seed would exceed {MAX_SEED}. Give a smaller --seed.")

    from multicap_bt import _stress
    from multicap_bt._batch import Ledger

    folder = out or Path("runs", re.sub(r"[^\w.-]+", "-", mission.name)[:60].lstrip(".-") + "-stress")
    # What a plan replaces is left out, so that more runs or other seeds add to the same folder.
    basis = replace(mission, scenario=replace(scenario, seed=0, faults=(), commands=())).to_yaml(folder)
    batch = ascii((basis, scenario.briefing.mission_id)).encode() + scenario.world.free.tobytes()
    with Ledger(folder, batch, _stress.Trial, overwrite) as ledger:
        cases = {f"seed-{number}": (mission, number) for number in seeds}
        say(f"Stressing {mission.name} with the fault plans of seeds {seeds[0]} to {seeds[-1]}")
        for note in mission.notes:
            say(f"  {note}")
        if scenario.faults or scenario.commands:
            say("  Each plan takes the place of the mission's own faults and commands.")
        if done := len(cases.keys() & ledger.done.keys()):
            say(f"  Taking {done:,} of the runs from {folder}.")
        summary = _stress.stress(mission.name, cases, ledger, jobs, warn)
    say("\n" + _stress.tally_text(summary, folder))
    if summary["passed"] < runs:
        raise typer.Exit(1)
