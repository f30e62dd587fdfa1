"""A section's results, and the Markdown that they go into."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from benchmarks.bench.jobs import Figures, Job, Rehearsal

TIME, RATIO, PATH, OVERLAP = "coverage_time_s", "time_over_bound", "path_length_m", "overlap_ratio"


@dataclass(frozen=True)
class Results:
    """A figure that has not been measured is NaN, and so is whatever is worked out from it."""

    jobs: Sequence[Job]
    stored: dict[str, Figures]

    @property
    def missions(self) -> list[str]:
        """Without the variants."""
        names = (job.mission for job in self.jobs if isinstance(job, Rehearsal))
        return list(dict.fromkeys(name for name in names if ", " not in name))

    def get(self, mission: str, planner: str, figure: str) -> float:
        return self.stored.get(f"{mission} | {planner}", {}).get(figure, math.nan)

    def each(self, planner: str, figure: str, variant: str = "") -> list[float]:
        return [self.get(mission + variant, planner, figure) for mission in self.missions]

    def mean(self, planner: str, figure: str, variant: str = "") -> float:
        return mean(self.each(planner, figure, variant))

    def ratios(self, planner: str, other: str, figure: str) -> list[float]:
        return divided(self.each(planner, figure), self.each(other, figure))


def divided(values: Iterable[float], by: Iterable[float]) -> list[float]:
    return [a / b if b else math.nan for a, b in zip(values, by, strict=True)]


def mean(values: Sequence[float]) -> float:
    if not values or any(map(math.isnan, values)):
        return math.nan
    return geometric_mean(values) if all(values) else 0.0


def least(values: Sequence[float]) -> float:
    return math.nan if any(map(math.isnan, values)) else min(values)


def most(values: Sequence[float]) -> float:
    return math.nan if any(map(math.isnan, values)) else max(values)


def shown(value: float, form: str = ".2f") -> str:
    return "–" if math.isnan(value) else format(value, form)


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(
        [f"| {' | '.join(head)} |", "|---" * len(head) + "|", *(f"| {' | '.join(r)} |" for r in rows)]
    )


def measures(*rows: tuple[str, float]) -> str:
    return " ".join(f"{what}: {shown(value)}." for what, value in rows)
