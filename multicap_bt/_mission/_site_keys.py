"""The `site` key: the values that it takes, and how it is written down and put into words."""

import math
from dataclasses import asdict, replace
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from multicap_bt._errors import InputError
from multicap_bt._mission._values import Fraction, Section, in_lower_case, nearest, one_of
from multicap_bt.sim._site import CYCLE, IDEAL, SITES, SiteConditions, SiteName

MAX_PEOPLE = 100
_ROUNDING = 0.02  # rad; so that 6.28 and 6.3 both mean a full turn


def _check_view(view: float) -> float:
    if view > math.tau + _ROUNDING:
        degrees = f" {view:g} degrees are {math.radians(view):.3g}." if view <= 360 else ""
        raise ValueError(f"{view:g} is more than a full turn. Give radians, at most 6.28.{degrees}")
    return math.tau if view > math.tau - _ROUNDING else view


Outage = Annotated[float, Field(ge=0, le=CYCLE)]
Error = Annotated[float, Field(ge=0, le=1)]
Delay = Annotated[float, Field(ge=0, le=2)]


class SiteKeys(Section):
    """SiteConditions' fields. None leaves the choice to the site that it is `like`."""

    like: Annotated[SiteName, one_of("a site", list(SITES))] = "ideal"
    scan_rate: Annotated[float, Field(ge=0.5, le=1_000)] | None = None
    rolling: bool | None = None
    range_noise: Error | None = None
    dropouts: Fraction | None = None
    ghosts: Fraction | None = None
    mixed_returns: Fraction | None = None
    view: Annotated[float, Field(ge=0.1), AfterValidator(_check_view)] | None = None
    reach: Annotated[float, Field(ge=0.1, le=10_000)] | None = None
    blinded: Outage | None = None
    pose_drift: Annotated[float, Field(ge=0, le=10)] | None = None
    yaw_drift: Error | None = None
    pose_creep: Error | None = None
    pose_correction: Annotated[float, Field(ge=0, le=10)] | None = None
    motor_delay: Delay | None = None
    motor_rise: Delay | None = None
    people: Annotated[int, Field(ge=0, le=MAX_PEOPLE)] | None = None
    radio_loss: Fraction | None = None
    radio_outage: Outage | None = None
    radio_range: Annotated[float, Field(ge=0.1, le=1e9)] | None = None
    radio_rate: Annotated[float, Field(ge=500, le=1e12)] | None = None


def _as_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    if not isinstance(value, str):
        raise ValueError(f"must be one of {', '.join(SITES)}, or keys such as {{like: ordinary, people: 0}}.")
    if problem := _unknown(value):
        raise ValueError(problem)
    return {"like": value}


SiteEntry = Annotated[SiteKeys, BeforeValidator(_as_keys)]


def named_site(name: str) -> SiteConditions:
    """For an option that overrides the mission's."""
    if problem := _unknown(name):
        raise InputError(problem)
    return SITES[name.lower()]


def _unknown(name: Any) -> str | None:
    if isinstance(name, str) and in_lower_case(name) in SITES:
        return None
    meant = nearest(name, list(SITES)) if name and isinstance(name, str) else None
    mend = f"Did you mean '{meant}'?" if meant else f"Choose from: {', '.join(SITES)}."
    return f"{name!r:.40} is not a site. {mend}"


def read_site(keys: SiteKeys, notes: list[str]) -> SiteConditions:
    site = replace(SITES[keys.like], **keys.model_dump(exclude={"like"}, exclude_none=True))
    if bool(site.pose_creep) != bool(site.pose_correction):
        notes.append("site.pose_creep and site.pose_correction have no effect unless both are above 0.")
    return site


def site_entry(site: SiteConditions) -> str | dict[str, Any]:
    """Figures rather than a name, so that a saved mission does not depend on what the name stands for."""
    return "ideal" if site.is_ideal else asdict(site)


def site_text(site: SiteConditions) -> str:
    return site.name if site.is_ideal else f"{site.name}: {shortcomings(site)}"


def shortcomings(site: SiteConditions) -> str:
    """All in which it falls short of the ideal."""
    phrases = {
        "scan_rate": "scans at {:g} Hz",
        "rolling": "rolling sweeps",
        "range_noise": "range noise {:g} m",
        "dropouts": "{} dropouts",
        "ghosts": "{} ghosts",
        "mixed_returns": "{} mixed returns",
        "view": "a view of {:.3g} rad",
        "reach": "a reach of {:g} m",
        "blinded": "blind for {:g} s in every two minutes",
        "pose_drift": "pose drift {:g} m",
        "yaw_drift": "yaw drift {:g} rad",
        "pose_creep": "{} pose creep",
        "pose_correction": "corrections of {:g} m",
        "motor_delay": "motor delay {:g} s",
        "motor_rise": "motor rise {:g} s",
        "people": "1 person" if site.people == 1 else "{:g} people",
        "radio_loss": "{} of messages lost",
        "radio_outage": "no radio for {:g} s in every two minutes",
        "radio_range": "a radio range of {:g} m",
        "radio_rate": "a radio of {:g} bytes a second",
    }
    parts = [
        phrases[key].format(f"{100 * value:g}%" if "{}" in phrases[key] else value)
        for key, value in asdict(site).items()
        if value != getattr(IDEAL, key)
    ]
    return ", ".join(parts)
