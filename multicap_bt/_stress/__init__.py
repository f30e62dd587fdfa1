"""Rehearsals under seeded random faults, and the judging of them."""

from multicap_bt._stress._campaign import stress
from multicap_bt._stress._judge import Failure, judge
from multicap_bt._stress._plan import plan
from multicap_bt._stress._tally import tally_text
from multicap_bt._stress._trial import Trial, try_out

__all__ = ["Failure", "Trial", "judge", "plan", "stress", "tally_text", "try_out"]
