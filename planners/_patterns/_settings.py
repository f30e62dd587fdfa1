"""How a mission that counts square metres, rather than cells, wants them swept."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StrokeSettings:
    lane_overlap: float = 0.01  # m
    lane_direction: float | None = None  # rad in the map frame; None follows the building's walls
    # A scrap is left if fetching it would sweep new floor at less than this share of the full rate.
    scrap_worth: float = 0.06
