"""One rehearsal of a comparison, and the little that is kept of it."""

from dataclasses import dataclass, field

import shapely

from multicap_bt._report._results import counted
from multicap_bt.sim._judging._metrics import Metrics, measure
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._scenario import Record, Scenario
from multicap_bt.trees._nodes import describe


@dataclass(frozen=True)
class CaseResult:
    """The figures are None for a run that raised."""

    outcome: str
    problem: str  # why its figures do not count; empty if they do
    covered_fraction: float | None = None
    coverage_time_s: float | None = None
    time_over_bound: float | None = None
    path_length_m: float | None = None
    overlap_ratio: float | None = None
    collisions: int | None = None
    paths: list[list[list[float]]] = field(default_factory=list)  # [robot, point, (x, y)] in the map frame


def try_case(scenario: Scenario, with_paths: bool) -> CaseResult:
    try:
        record = rehearse(scenario)
        metrics = measure(scenario, record)
    except Exception as error:
        return CaseResult("error", describe(error))
    tracks = shapely.linestrings(record.poses[[0, *range(len(record.poses))], :, :2].swapaxes(0, 1))
    tolerance = scenario.briefing.layout.cell_size / 20
    lines = shapely.simplify(tracks, tolerance, preserve_topology=False) if with_paths else ()
    return CaseResult(
        record.outcome,
        _problem(scenario, record, metrics),
        metrics.covered_fraction,
        round(metrics.coverage_time_s, 3),
        metrics.time_over_bound and round(metrics.time_over_bound, 4),
        round(metrics.path_length_m, 3),
        round(metrics.overlap_ratio, 6),
        metrics.collisions,
        [shapely.get_coordinates(line).round(3).tolist() for line in lines],
    )


def _problem(scenario: Scenario, record: Record, metrics: Metrics) -> str:
    if metrics.collisions:
        return counted(metrics.collisions, "collision")
    if record.outcome != "complete":
        return record.reason
    # The coordinator stands in for a planner that fails, so such a run does not measure that planner.
    errors = [incident for incident in record.incidents if incident.code == "coordinator_failed"]
    if errors and not any(fault.kind == "planner_error" for fault in scenario.faults):
        return f"The planner failed: {errors[0].detail}"
    return ""
