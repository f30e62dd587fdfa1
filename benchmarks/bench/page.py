"""docs/results.md. Every figure is worked out from the stored results."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from benchmarks.bench.gazebo import in_gazebo
from benchmarks.bench.jobs import ROUNDS, Figures, Job, Rehearsal
from benchmarks.bench.plan import EVERY, KNOWN, OURS, PAPER, RECONSTRUCTIONS, TWO
from benchmarks.bench.sources import FLOORS, GRIDS
from benchmarks.bench.tables import (
    OVERLAP,
    PATH,
    RATIO,
    TIME,
    Results,
    divided,
    least,
    mean,
    measures,
    most,
    shown,
    table,
)

# Steps until the last cell is first visited, by the best of LS-MCPP, MSTC*, MFC, DARP and MIP-MCPP.
_OFFLINE = {
    "floor_small-k4": 63,
    "terrain_small-k8": 51,
    "maze_medium-k6": 204,
    "floor_medium-k8": 163,
    "maze_large-k8": 315,
    "floor_large-k4": 759,
}
_STEP = 1.5  # s

_HEAD = """# Results

Every figure is from a simulator. Each mission is run once through `multicap rehearse`. An audit that shares
no code with it measures the trajectory, and checks contacts, motion limits and coverage. Means are geometric.
The *bound* is the time if no robot ever waited or repeated anything. Each section names the commits at which
it was measured; later ones may differ."""

_MAPS = f"""## Running the benchmarks

`make bench` makes the runs that `benchmarks/results/` lacks, and writes this page. `DISCARD=all` measures
afresh, and `ONLY=generated,uneven` keeps to two sections that need only the clone. Put the public maps, with
their pictures, into `benchmarks/maps/`. A result whose map is absent is kept as it is.

| Map | GitHub repository | Path |
|---|---|---|
| Grids, from the Moving AI Lab (Sturtevant; Stern et al.) | {GRIDS.repository} | `{GRIDS.path}/NAME.map` |
"""
_MAPS += "".join(f"| {name} | {one.repository} | `{one.path}` |\n" for name, one in FLOORS.items())
_MAPS += """
The stored results used fixed starts and the audit, from a folder that is not in the clone, which
`MULTICAP_SHARED` names. Without it, starts are chosen and the figures are the rehearsal's own, so they will
differ. The fault missions, the variants of floors and the offline planners' instances, converted from
reso1/LS-MCPP and reso1/MIP-MCPP, then cannot be run."""


def page(plan: Mapping[str, Sequence[Job]], stored: Mapping[str, dict[str, Figures]]) -> str:
    parts = [_HEAD]
    for name, jobs in plan.items():
        found = {job.key: stored[name][job.key] for job in jobs if job.key in stored[name]}
        title, write = _SECTIONS[name]
        body = (
            [*write(Results(jobs, found)), _provenance(name, len(jobs), found)]
            if found
            else [f"Not yet run: `make bench ONLY={name}`."]
        )
        parts += [f"## {title}", *body]
    return "\n\n".join([*parts, _MAPS]) + "\n"


def _provenance(name: str, planned: int, found: dict[str, Figures]) -> str:
    faults = [
        f"- {key.replace(' |', ',')}: {'; '.join(r['faults'])}" for key, r in found.items() if r["faults"]
    ]
    commits = sorted({run["commit"] for run in found.values()})
    machines = sorted({re.sub(r"(Python \d+\.\d+)\.\d+", r"\1", run["hardware"]) for run in found.values()})
    unaudited = sum("unaudited" in run for run in found.values())
    remarks = [f"{len(found)} of {planned} runs made."] * (len(found) < planned)
    remarks += [f"{unaudited} not audited."] * bool(unaudited) + [f"**{len(faults)} fail.**"] * bool(faults)
    line = f"`make bench ONLY={name}`, at commit {', '.join(commits)}, on {'; '.join(machines)}."
    return "\n".join([" ".join([line, *remarks]), *[""] * bool(faults), *faults])


def _by_planner(r: Results, planners: Sequence[tuple[str, str]]) -> str:
    return table(
        ["Time ÷ bound", *r.missions, "Mean", "Mean path (m)", "Mean overlap"],
        (
            [
                f"`{planner}`{variant}",
                *map(shown, [*r.each(planner, RATIO, variant), r.mean(planner, RATIO, variant)]),
                shown(r.mean(planner, PATH, variant), ",.0f"),
                shown(r.mean(planner, OVERLAP, variant), ".1%"),
            ]
            for planner, variant in planners
        ),
    )


def _grid(r: Results) -> list[str]:
    best = least([r.mean(planner, TIME) for planner in RECONSTRUCTIONS])
    return [
        "Four blind robots start in the corners of public Moving AI maps, with 3 m cells, `grid` motion\n"
        "at 2 m/s and a 12 m LiDAR. `subarea_cells` is 6 unless stated. `predator-prey`, `apf` and `herd`\n"
        "are [reconstructions](planners.md#baselines), not the code of\n"
        "the paper's baselines.",
        _by_planner(r, [(p, variant) for p in EVERY for variant in (("", TWO) if p == PAPER else ("",))]),
        measures(
            ("`balanced`'s time ÷ `multicap`'s", mean(r.ratios(OURS, PAPER, TIME))),
            ("Its time ÷ the best reconstruction's", r.mean(OURS, TIME) / best),
        ),
        "### The paper's claims",
        "The paper measured car-like robots in four Gazebo scenes of its own, so these are its\n"
        "claims for `multicap` on other maps.",
        _claims(r),
    ]


def _claims(r: Results) -> str:
    def over_best(planner: str, rivals: Sequence[str], figure: str) -> list[float]:
        best = [least([r.get(mission, rival, figure) for rival in rivals]) for mission in r.missions]
        return divided(r.each(planner, figure), best)

    def claim(text: str, ratios: list[float], low: float = 0.0, high: float = 1.0) -> list[str]:
        count = sum(low <= ratio < high for ratio in ratios)
        if math.isnan(mean(ratios)):
            return [text, "–", "–"]
        return [text, shown(mean(ratios)), f"{count} of {len(ratios)}"]

    no_ca, no_gt = "multicap-no-ca", "multicap-no-gt"
    rows = [
        claim(
            "At least 13% less time than the best baseline", over_best(PAPER, RECONSTRUCTIONS, TIME), 0, 0.87
        ),
        claim("A shorter path than every baseline", over_best(PAPER, RECONSTRUCTIONS, PATH)),
        claim("Less overlap than every baseline", over_best(PAPER, RECONSTRUCTIONS, OVERLAP)),
        claim("`apf` is the fastest baseline", over_best("apf", ("predator-prey", "herd"), TIME)),
        claim("Connectivity-aware subareas save time", r.ratios(PAPER, no_ca, TIME)),
        claim("They shorten the path", r.ratios(PAPER, no_ca, PATH)),
        claim("They lessen overlap", r.ratios(PAPER, no_ca, OVERLAP)),
        claim("Global tours shorten the path", r.ratios(PAPER, no_gt, PATH)),
        claim("They lessen overlap", r.ratios(PAPER, no_gt, OVERLAP)),
        claim("They leave the time similar (within 10%)", r.ratios(PAPER, no_gt, TIME), 0.9, 1.1),
    ]
    return table(["Claim", "Mean ratio to the rival", "Maps on which it is so"], rows)


def _generated(r: Results) -> list[str]:
    return [
        "The same robots on maps from `benchmarks/generated_maps.py`, which no setting was chosen on.",
        _by_planner(r, [(planner, "") for planner in (OURS, PAPER, "apf")]),
    ]


def _peers(r: Results) -> list[str]:
    offline = [_OFFLINE.get(mission, math.nan) * _STEP for mission in r.missions]
    blind, known = (divided(r.each(OURS, TIME, variant), offline) for variant in ("", KNOWN))
    return [
        "`balanced` on the offline planners' own instances. Their time is the best of LS-MCPP (given\n"
        "about a minute), MSTC*, MFC and DARP, or on `maze_medium-k6` MIP-MCPP's published solution, at\n"
        "1.5 s a step; `make bench` does not run them. They know the map and ignore collisions, but plan\n"
        "closed tours, which costs them a little.",
        table(
            ["Instance", "Best offline (s)", "Blind ÷ offline", "With `prior_map` ÷ offline"],
            (
                [m, shown(t, ".1f"), shown(a), shown(b)]
                for m, t, a, b in zip(r.missions, offline, blind, known, strict=True)
            ),
        ),
        measures(("Mean, blind", mean(blind)), ("With `prior_map`", mean(known))),
    ]


def _uneven(r: Results) -> list[str]:
    times = next(iter(r.stored.values()))["finished_s"]
    return [
        "`balanced` on an open map of 30 × 30 cells. r1 drives at 4 m/s and the other three at 2 m/s.",
        table(["Robot", *times], [["Its last new cell (s)", *(f"{time:.1f}" for time in times.values())]]),
    ]


def _runs(r: Results, with_cost: bool = False) -> str:
    rows = []
    for job in sorted(
        (j for j in r.jobs if isinstance(j, Rehearsal) and j.key in r.stored), key=lambda j: j.key
    ):
        run = r.stored[job.key]
        figures = [
            f"{run['covered_fraction']:.1%}",
            f"{run[TIME]:,.0f}",
            shown(run[RATIO]),
            f"{run[PATH]:,.0f}",
        ]
        cost = [f"{run['duration_s'] / run['cpu_s']:.1f}", f"{run['megabytes']:,}"]
        rows.append([job.mission, f"`{job.planner}`", *figures, *cost * with_cost])
    head = ["Mission", "Planner", "Covered", "Time (s)", "÷ bound", "Path (m)"]
    return table(head + ["Simulated s per CPU s", "Peak MB"] * with_cost, rows)


def _against_paper(r: Results) -> str:
    ratios = r.ratios(OURS, PAPER, TIME)
    return measures(
        ("`balanced`'s time ÷ `multicap`'s", mean(ratios)), ("On its worst mission", most(ratios))
    )


def _car(r: Results) -> list[str]:
    return ["The paper's car-like robots, with a turning radius of 1 m.", _runs(r), _against_paper(r)]


def _floor(r: Results) -> list[str]:
    return [
        "Cleaners in public ROS maps of real and simulated buildings. `house-turned` is turned by 30°,\n"
        "and `house-prior` starts from a map with two doors wrong. The audit asks for 98% of the\n"
        "coverable floor. Speed and memory are of the whole process, with its usual outputs.",
        _runs(r, with_cost=True),
        _against_paper(r),
    ]


def _scripts(r: Results) -> list[str]:
    return [run["table"] for run in r.stored.values() if "table" in run]


def _faults(r: Results) -> list[str]:
    method = (
        "Missions with scripted [faults](faults.md); then troubles, each against the same mission without it."
    )
    return [method, _runs(r), *_scripts(r)]


def _large(r: Results) -> list[str]:
    return [
        "Berlin has 47,000 cells and 64 robots; the warehouse has 16, and the rooms 8. Speed and memory are\n"
        "of the whole process, with its usual outputs.",
        _runs(r, with_cost=True),
    ]


def _scale(r: Results) -> list[str]:
    return [
        "From `benchmarks/scale.py`, which the audit does not judge. Growth is measured with four robots\n"
        "among scattered blocks, over the first five minutes, when tours are longest. It is the median of\n"
        f"{ROUNDS} rounds. The coordinator is timed, with its planning jobs, over the whole Berlin mission.",
        *_scripts(r),
    ]


def _speed(r: Results) -> list[str]:
    rows, ratios = [], {}
    for planner in (PAPER, OURS):
        figure = partial(r.get, r.missions[0], planner)
        speeds = [
            speed
            for clock in ("wall", "cpu")
            for speed in (figure("duration_s") / figure(f"{clock}_s"), figure(f"ir_sim_by_{clock}"))
        ]
        ratios[planner] = least(divided(speeds[::2], speeds[1::2]))
        spread = f"{shown(figure('least_ratio'), '.1f')} to {shown(figure('most_ratio'), '.1f')}"
        rows.append([f"`{planner}`", *(shown(speed, ".1f") for speed in speeds), spread])
    return [
        f"Simulated seconds per second on `{r.missions[0]}`. Ours is the whole `multicap rehearse`\n"
        "process, compiled and with its usual outputs. Straight after it, IR-SIM merely steps the same\n"
        "four robots and 360-beam LiDARs at 10 Hz along the run's first minute, among the same walls.\n"
        f"Of {ROUNDS} such rounds, this is the one with the median ratio.",
        table(
            ["Planner", "Ours, by wall clock", "IR-SIM", "Ours, by CPU", "IR-SIM", "Ratios"],
            rows,
        ),
        measures(
            *((f"`{planner}` ÷ IR-SIM, by the worse clock", ratio) for planner, ratio in ratios.items())
        ),
    ]


_SECTIONS: dict[str, tuple[str, Callable[[Results], list[str]]]] = {
    "grid": ("Planners on grid maps", _grid),
    "generated": ("Generated maps", _generated),
    "peers": ("Against offline planners", _peers),
    "uneven": ("One robot twice as fast", _uneven),
    "car": ("Cars", _car),
    "gazebo": ("In Gazebo", in_gazebo),
    "floor": ("Real floors", _floor),
    "faults": ("Faults", _faults),
    "large": ("Large maps", _large),
    "scale": ("Scale", _scale),
    "speed": ("Speed against IR-SIM", _speed),
}
