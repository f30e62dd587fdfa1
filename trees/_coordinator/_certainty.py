"""How sure the coordinator is of its coverage, from the error that robots measured in their own poses."""

import math

from msgspec import Struct

from multicap_bt.planners._floor._certainty import sure_share
from multicap_bt.planners._floor._swath import SWEPT
from multicap_bt.trees._coordinator._state import Coordinator


class Certainty(Struct, frozen=True):
    pose_error_m: float  # a root mean square along each axis, over all that was covered
    sure_fraction: float | None  # on a floor: of what is held to be swept, the share that should really be

    @property
    def text(self) -> str:
        error = f"The robots measured their poses to be about {100 * self.pose_error_m:.0f} cm off"
        if self.sure_fraction is None:
            return f"{error}."
        return (
            f"{error}, so at least {int(100 * self.sure_fraction)}% of what they hold to be swept should be."
        )


def certainty(fleet: Coordinator) -> Certainty | None:
    """None if they found no error to speak of."""
    squares, count = fleet.pose_errors
    error, briefing = round(math.sqrt(squares / max(count, 1)), 3), fleet.briefing
    if error <= 0.005:
        return None
    if not (fleet.floor and briefing.sweep):
        return Certainty(error, None)
    swept, width = fleet.floor.marks == SWEPT, min(member.body.tool_width for member in briefing.team)
    share = sure_share(swept, briefing.layout.resolution, error, width, briefing.sweep.lane_overlap)
    return Certainty(error, round(share, 4))
