"""Rehearsals of missions × planners × team sizes × seeds, and what they add up to."""

from multicap_bt._compare._cases import Comparison, Study
from multicap_bt._compare._comparing import compare

__all__ = ["Comparison", "Study", "compare"]
