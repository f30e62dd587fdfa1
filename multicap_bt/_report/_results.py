"""What is known about a finished run, and its summary for programs and for people."""

from dataclasses import asdict, dataclass
from typing import Any

from msgspec import to_builtins

from multicap_bt import __version__
from multicap_bt._maps import Datum
from multicap_bt._mission._site_keys import shortcomings
from multicap_bt._report._troubles import summarise_troubles
from multicap_bt.sim._judging._leftovers import Leftover
from multicap_bt.sim._judging._metrics import Metrics
from multicap_bt.sim._scenario import DROP, Record, Scenario
from multicap_bt.sim._site import SiteConditions

SUMMARY_VERSION = 1
_CONTACTS_LISTED = 100


@dataclass(frozen=True, eq=False)
class Results:
    name: str
    notes: tuple[str, ...]
    scenario: Scenario
    record: Record
    metrics: Metrics
    datum: Datum | None = None


def summarise(results: Results) -> dict[str, Any]:
    """The content of summary.json."""
    metrics, record, briefing = results.metrics, results.record, results.scenario.briefing
    return {
        "version": SUMMARY_VERSION,
        "software": f"multicap-bt {__version__}",
        "simulator": record.simulator,
        "mission": results.name,
        "planner": briefing.planner,
        "seed": results.scenario.seed,
        "site": {"name": results.scenario.site.name, **asdict(results.scenario.site)},
        "pose_error_m": round(record.pose_error, 3),
        "certainty": to_builtins(record.certainty),
        "outcome": record.outcome,
        "reason": record.reason,
        "covered_fraction": _fraction(metrics.covered_fraction),
        "coverage_time_s": round(metrics.coverage_time_s, 3),
        "path_length_m": round(metrics.path_length_m, 3),
        "overlap_ratio": _fraction(metrics.overlap_ratio),
        "collisions": metrics.collisions,
        "falls": sum(contact.other == DROP for contact in record.contacts),
        "bumps": len(record.bumps),
        "false_claims": metrics.false_claims,
        "bound_s": round(metrics.bound_s, 3),
        "time_over_bound": None if metrics.time_over_bound is None else round(metrics.time_over_bound, 4),
        "duration_s": round(metrics.duration_s, 3),
        "coverable_m2": round(metrics.coverable_m2, 4),
        "covered_m2": round(metrics.covered_m2, 4),
        "floor_m2": round(metrics.floor_m2, 4),
        "swept_m2": round(metrics.swept_m2, 4),
        "robots": [
            {
                "name": robot.name,
                "path_length_m": round(robot.path_length_m, 3),
                "first_covered_m2": round(robot.first_covered_m2, 4),
                "standing_s": round(robot.standing_s, 3),
                "collisions": robot.collisions,
            }
            for robot in metrics.robots
        ],
        "zones": [asdict(z) | {"covered_fraction": _fraction(z.covered_fraction)} for z in metrics.zones],
        "passes": [
            {"began_s": round(each.began_s, 3), "covered_fraction": _fraction(each.covered_fraction)}
            for each in metrics.passes
        ],
        "contacts": [
            {"t": round(float(contact.time), 3), "robot": contact.robot, "other": contact.other}
            for contact in record.contacts[:_CONTACTS_LISTED]
        ],
        "left": [_leftover(leftover) for leftover in metrics.left],
        **summarise_troubles(results.scenario, record, metrics),
        "findings": to_builtins(list(record.findings)),
        "notes": list(results.notes),
        "coverage_over_time": [
            [round(time, 3), _fraction(share)] for time, share in metrics.coverage_over_time.tolist()
        ],
    }


def headline_figures(summary: dict[str, Any]) -> list[tuple[str, str, str]]:
    """Label, value and remark, worded once for the terminal and the report."""
    ratio, robots = summary["time_over_bound"], len(summary["robots"])
    bound = duration(summary["bound_s"])
    # A run that stopped early would otherwise seem to have beaten the bound.
    comparable = ratio is not None and summary["outcome"] == "complete"
    more = summary["swept_m2"] - summary["covered_m2"]
    beyond = f", and {area(more)} more along its edges" if more >= 0.01 else ""
    rare = [
        ("Falls", summary["falls"], "down a drop, each counted as a collision"),
        ("Bumps", summary["bumps"], "gentle presses of a bumper on a low obstacle"),
    ]
    return [
        (
            "Covered",
            percent(summary["covered_fraction"]),
            f"{area(summary['covered_m2'])} of {area(summary['coverable_m2'])} within reach{beyond}",
        ),
        (
            "Coverage time",
            duration(summary["coverage_time_s"]),
            f"{ratio:.2f} times the bound of {bound}" if comparable else f"the bound is {bound}",
        ),
        ("Path length", f"{summary['path_length_m']:,.1f} m", f"by {counted(robots, 'robot')}"),
        ("Overlap", percent(summary["overlap_ratio"]), "of cells were visited more than once"),
        ("Collisions", str(summary["collisions"]), "with walls, obstacles, people or other robots"),
        *(
            (f"Pass {number}", percent(each["covered_fraction"]), f"begun at {duration(each['began_s'])}")
            for number, each in enumerate(summary["passes"], 1)
        ),
        *((label, str(count), remark) for label, count, remark in rare if count),
    ]


def site_lines(summary: dict[str, Any]) -> list[str]:
    """The conditions under which the figures hold, worded once for the terminal and the report."""
    site = SiteConditions(**{key: value for key, value in summary["site"].items() if key != "name"})
    if site.is_ideal:
        return [
            "The site was ideal, which no real one is. To rehearse with imperfect sensors, motors and radio, "
            "and with people about, add --site ordinary or --site harsh."
        ]
    lines = [f"The site was {site.name}: {shortcomings(site)}."]
    if error := summary["pose_error_m"]:
        lines.append(
            f"Localisers were up to {error:.2f} m off, so the robots knew what they had covered only to "
            "within that. The figures come from the true poses."
        )
    return lines


def percent(fraction: float) -> str:
    """Never rounded up to 100%."""
    return "100%" if fraction >= 1 else f"{min(fraction, 0.999):.1%}"


def area(square_metres: float) -> str:
    if 0 < square_metres < 0.01:
        return "<0.01 m²"
    return f"{square_metres:,.{2 if square_metres < 10 else 1 if square_metres < 1000 else 0}f} m²"


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    whole = f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"
    return f"{whole} {rest:02} s"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _fraction(value: float) -> float:
    """Rounded, but 1.0 only when nothing at all is missing."""
    return 1.0 if value >= 1 else min(round(value, 6), 0.999999)


def _leftover(leftover: Leftover) -> dict[str, Any]:
    return {
        "kind": leftover.kind,
        "reason": leftover.reason,
        "coverable": leftover.coverable,
        "area_m2": round(leftover.area_m2, 4),
        "patch_count": leftover.patch_count,
        "patches": [
            {"area_m2": round(patch.area_m2, 4), "x": round(patch.x, 3), "y": round(patch.y, 3)}
            for patch in leftover.patches
        ],
    }
