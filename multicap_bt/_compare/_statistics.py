"""Means over seeds, with 95% confidence intervals by Student's t."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from scipy.special import stdtrit

from multicap_bt._compare._cases import Case
from multicap_bt._compare._result import CaseResult

FIGURES = ("coverage_time_s", "path_length_m", "overlap_ratio")


@dataclass(frozen=True)
class Estimate:
    mean: float
    low: float | None = None  # one value gives no interval
    high: float | None = None


@dataclass(frozen=True, eq=False)
class Group:
    """The runs of one mission, planner and team size."""

    name: str
    planner: str
    robots: int
    runs: Sequence[tuple[Case, CaseResult]]

    def values(self, figure: str) -> dict[int, float]:
        """By seed, of the runs that count."""
        values = {case.seed: getattr(result, figure) for case, result in self.runs if not result.problem}
        return {seed: value for seed, value in values.items() if value is not None}

    def estimate(self, figure: str) -> Estimate | None:
        values = list(self.values(figure).values())
        return share(values) if figure == "overlap_ratio" else geometric(values)

    @property
    def slowest(self) -> float:
        """Infinite if any run does not count."""
        times = self.values("coverage_time_s")
        return max(times.values()) if len(times) == len(self.runs) else math.inf


def gather(cases: Sequence[Case], results: Mapping[str, CaseResult]) -> list[Group]:
    """By mission and then team size. Missions and planners keep the order in which they come."""
    runs: dict[tuple[str, str, int], list[tuple[Case, CaseResult]]] = {}
    for case in cases:
        if case.key in results:
            runs.setdefault((case.name, case.planner, case.robots), []).append((case, results[case.key]))
    names = list(dict.fromkeys(case.name for case in cases))
    groups = (Group(*key, value) for key, value in runs.items())
    return sorted(groups, key=lambda group: (names.index(group.name), group.robots))


def against(groups: Sequence[Group], planner: str, reference: str, figure: str) -> Estimate | None:
    """The ratio of one planner's figure to another's, from the same starts, over all missions and teams."""
    theirs = {(g.name, g.robots): g.values(figure) for g in groups if g.planner == reference}
    logs: dict[int, list[float]] = {}
    for group in (group for group in groups if group.planner == planner):
        for seed, value in group.values(figure).items():
            if value and (other := theirs.get((group.name, group.robots), {}).get(seed)):
                logs.setdefault(seed, []).append(math.log(value / other))
    return geometric([math.exp(fmean(ratios)) for ratios in logs.values()])


def geometric(values: Sequence[float]) -> Estimate | None:
    if not values or min(values) <= 0:  # as when the starts alone cover the map
        return _bounded(values, math.inf)
    mean, margin = _mean_and_margin([math.log(value) for value in values])
    return Estimate(*(math.exp(mean + side) for side in ((0,) if margin is None else (0, -margin, margin))))


def share(values: Sequence[float]) -> Estimate | None:
    return _bounded(values, 1.0)


def _bounded(values: Sequence[float], most: float) -> Estimate | None:
    if not values:
        return None
    mean, margin = _mean_and_margin(values)
    if margin is None:
        return Estimate(mean)
    return Estimate(mean, max(mean - margin, 0.0), min(mean + margin, most))


def _mean_and_margin(values: Sequence[float]) -> tuple[float, float | None]:
    if (count := len(values)) == 1:
        return values[0], None
    return fmean(values), float(stdtrit(count - 1, 0.975)) * stdev(values) / math.sqrt(count)
