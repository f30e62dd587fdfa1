"""The site: how a rehearsal's sensors, localisers, motors, people and radio fall short of perfect."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from multicap_bt.trees._briefing import TICK

SiteName = Literal["ideal", "ordinary", "harsh"]

CYCLE = 120.0  # s; each ends with a spell of blindness and one without radio, if the site has them


@dataclass(frozen=True)
class SiteConditions:
    """The defaults are perfect. Robots are told none of it."""

    scan_rate: float = 1 / TICK  # Hz
    rolling: bool = False  # a sweep takes its whole period, during which the robot moves
    range_noise: float = 0.0  # m; a standard deviation, which grows by as much with each 3 m of range
    dropouts: float = 0.0  # the share of beams that are lost
    ghosts: float = 0.0  # the share of beams that end in thin air
    mixed_returns: float = 0.0  # the share of the beams on an edge that end in the gap behind it
    view: float = math.tau  # rad, centred straight ahead
    reach: float | None = None  # m; None leaves each robot its own lidar_range
    blinded: float = 0.0  # s of each CYCLE
    pose_drift: float = 0.0  # m; the standard deviation, along each axis, of a slowly changing error
    yaw_drift: float = 0.0  # rad
    pose_creep: float = 0.0  # m of error gained with each metre driven
    pose_correction: float = 0.0  # m of creep at which the localiser sheds it, in one step
    motor_delay: float = 0.0  # s of dead time
    motor_rise: float = 0.0  # s; the time constant of a first-order lag
    people: int = 0
    radio_loss: float = 0.0  # the share of messages
    radio_outage: float = 0.0  # s of each CYCLE
    radio_range: float | None = None  # m; None is unlimited
    radio_rate: float | None = None  # bytes a second that a robot can send and receive together

    @property
    def name(self) -> str:
        return next((name for name, site in SITES.items() if site == self), "custom")

    @property
    def is_ideal(self) -> bool:
        return self == IDEAL

    @property
    def has_perfect_radio(self) -> bool:
        return not (self.radio_loss or self.radio_outage or self.radio_range or self.radio_rate)

    @property
    def motor_lag(self) -> float:
        return self.motor_delay + self.motor_rise


def is_in_spell(time: float, seconds: float) -> bool:
    """Whether a time falls in the last `seconds` of its CYCLE."""
    return time % CYCLE >= CYCLE - seconds


IDEAL = SiteConditions()
ORDINARY = SiteConditions(
    scan_rate=5.0,
    rolling=True,
    range_noise=0.01,
    dropouts=0.03,
    ghosts=0.0002,
    mixed_returns=0.1,
    reach=6.0,
    pose_drift=0.04,
    yaw_drift=0.015,
    motor_delay=0.1,
    motor_rise=0.15,
    people=3,
    radio_loss=0.2,
    radio_outage=30.0,
)
HARSH = replace(
    ORDINARY,
    range_noise=0.02,
    dropouts=0.1,
    ghosts=0.001,
    blinded=10.0,
    pose_drift=0.06,
    yaw_drift=0.02,
    pose_creep=0.02,
    pose_correction=0.15,
    people=6,
)
SITES: dict[str, SiteConditions] = {"ideal": IDEAL, "ordinary": ORDINARY, "harsh": HARSH}
