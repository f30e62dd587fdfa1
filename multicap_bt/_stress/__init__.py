"""Rehearsals under seeded random faults, and the judging of them."""

from multicap_bt._stress._campaign import stress
from multicap_bt._stress._plan import plan
from multicap_bt._stress._tally import tally_text
from multicap_bt._stress._trial import Trial, try_out
from multicap_bt.sim._judging._verdict import Breach, judge

__all__ = ["Breach", "Trial", "judge", "plan", "stress", "tally_text", "try_out"]
