"""How sure the coordinator is of its coverage, from the error that robots measured in their own poses."""

import math

from msgspec import Struct

from multicap_bt.trees._coordinator._state import FleetState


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


def certainty(fleet: FleetState) -> Certainty | None:
    """None if they found no error to speak of."""
    squares, count = fleet.merging.pose_errors
    error = round(math.sqrt(squares / max(count, 1)), 3)
    return Certainty(error, fleet.coverage.sure_fraction(error)) if error > 0.005 else None
