"""The results page's section on Gazebo."""

from benchmarks.bench.plan import BEST, BUILT_IN, OURS, PAPER, RESEEDED
from benchmarks.bench.tables import OVERLAP, PATH, TIME, Results, divided, least, mean, most, shown, table
from multicap_bt._mission._source import SCENES

_SIMULATORS = {"Gazebo": "", "Built-in": BUILT_IN}
_PLANNERS = OURS, PAPER, BEST


def in_gazebo(r: Results) -> list[str]:
    def means(planner: str, figure: str, variant: str) -> float:
        return mean([r.get(scene + variant, planner, figure) for scene in SCENES])

    def row(mission: str, planner: str) -> list[str]:
        times = [r.get(mission + variant, planner, TIME) for variant in _SIMULATORS.values()]
        seeded = [r.get(mission + variant, planner, TIME) for variant in (BUILT_IN, *RESEEDED.values())]
        spread = f"{least(seeded):,.0f} to {most(seeded):,.0f}" if least(seeded) > 0 else ""
        return [
            mission,
            f"`{planner}`",
            *(shown(r.get(mission + v, planner, "covered_fraction"), ".1%") for v in _SIMULATORS.values()),
            shown(r.get(mission, planner, "collisions"), ".0f"),
            *(shown(time, ",.0f") for time in times),
            shown(divided(times[:1], times[1:])[0]),
            spread,
        ]

    head = ["Mission", "Planner", "Covered", "Built-in", "Contacts", "Time (s)", "Built-in", "Ratio"]
    return [
        "The paper's experiment, in [Gazebo](gazebo.md) and beside it in the built-in simulator. On the\n"
        "scenes, four of the paper's cars carry a 16-ring LiDAR with 1 cm of noise. `house` has two\n"
        "cleaners and `mower` one car, each with a one-ring LiDAR without noise; the audit asks for 96% of\n"
        "those floors. Contacts are by Gazebo's sensor.",
        table(
            [*head, f"Built-in, {len(RESEEDED) + 1} seeds"],
            [row(m, p) for p in _PLANNERS for m in r.missions if m in SCENES or p == OURS],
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
                for planner in _PLANNERS
            ],
        ),
        "One small difference changes every later tour, so compare a scene's time with the spread of\n"
        "seeds. Gazebo has run one seed. Its base answers about 0.06 s late, like `site.motor_delay`, but\n"
        "that does not account for the times above the spread; their tours are longer or less even, and\n"
        "why is not known. Its LiDAR reads each range from a rendered picture, so a bearing is up to half\n"
        "a degree off. Robots allow for that: they take any LiDAR that is not exact to have at least 5 mm\n"
        "of noise, and let no far wall alone overrule a sound localiser. Walls are still mapped a little\n"
        "rough, so edges take longer.",
        "`benchmarks/gazebo_cost.py` sets a whole rehearsal, with its outputs, against Gazebo stepping the\n"
        "same robots and sensors at places along the same paths.",
        *(figures["table"] for figures in r.stored.values() if "table" in figures),
    ]
