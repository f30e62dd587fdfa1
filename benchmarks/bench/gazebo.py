"""The results page's section on Gazebo."""

from benchmarks.bench.plan import BEST, BUILT_IN, GAZEBO_LAG, LATE, OURS, PAPER
from benchmarks.bench.tables import OVERLAP, PATH, TIME, Results, divided, mean, shown, table
from multicap_bt._mission._source import SCENES

_SIMULATORS = {"Gazebo": "", "Built-in": BUILT_IN, "Built-in, late": LATE}


def in_gazebo(r: Results) -> list[str]:
    def means(planner: str, figure: str, variant: str) -> float:
        return mean([r.get(scene + variant, planner, figure) for scene in SCENES])

    def row(mission: str, planner: str) -> list[str]:
        times = [r.get(mission + variant, planner, TIME) for variant in _SIMULATORS.values()]
        return [
            mission,
            f"`{planner}`",
            shown(r.get(mission, planner, "covered_fraction"), ".1%"),
            shown(r.get(mission, planner, "collisions"), ".0f"),
            *(shown(time, ",.0f") for time in times),
            shown(divided(times[:1], times[1:2])[0]),
        ]

    planners = OURS, PAPER, BEST
    runs = [row(m, p) for m in r.missions for p in planners if m in SCENES or p == OURS]
    return [
        "The paper's experiment, in [Gazebo](gazebo.md) and beside it in the built-in simulator. On the\n"
        "scenes, four of the paper's cars carry a 16-ring LiDAR with 1 cm of noise. `house` has two\n"
        "cleaners and `mower` one car, each with a one-ring LiDAR without noise.\n"
        "The audit asks for 96% of those two floors.\n"
        f"Contacts are by Gazebo's sensor. *Late* is with `site.motor_delay` at {GAZEBO_LAG:g} s, which is\n"
        "about how late a base answers in Gazebo.",
        table(
            [
                "Mission",
                "Planner",
                "Covered",
                "Contacts",
                "Gazebo (s)",
                "Built-in",
                "Late",
                "Gazebo ÷ built-in",
            ],
            runs,
        ),
        table(
            ["Means on the scenes", "Planner", "Time (s)", "Path (m)", "Overlap"],
            [
                [name, f"`{planner}`"]
                + [
                    shown(means(planner, f, variant), form)
                    for f, form in ((TIME, ".0f"), (PATH, ",.0f"), (OVERLAP, ".1%"))
                ]
                for name, variant in _SIMULATORS.items()
                for planner in planners
                if variant != LATE or planner == OURS
            ],
        ),
        *(figures["table"] for figures in r.stored.values() if "table" in figures),
    ]
