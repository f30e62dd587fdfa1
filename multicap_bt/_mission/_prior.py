"""The map that robots may start from, on the fine map's pixels."""

import numpy as np

from multicap_bt._maps import Document, RosMap
from multicap_bt.planners._arrays import Bools
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._mapping._occupancy import MOST_OCCUPIED, STALE, UNSEEN, LogOdds
from multicap_bt.sim._fit import overlapped
from multicap_bt.sim._judging._coverable import resample
from multicap_bt.trees._briefing import Member


def lay_prior(
    document: Document,
    prior: RosMap,
    layout: Layout,
    forbidden: Bools,
    team: tuple[Member, ...],
    notes: list[str],
) -> LogOdds:
    """A fine pixel that holds any of a wall is occupied, so that no thin wall is lost."""
    placing = prior.frame, prior.resolution
    free = resample(prior.free, placing, layout.fine_shape, (layout.frame, layout.resolution), False)
    pixels = np.where(free, np.int8(STALE), np.int8(UNSEEN))
    pixels[overlapped(prior.occupied, placing, layout, False)] = MOST_OCCUPIED
    if not ((pixels == STALE) & ~forbidden).any():
        raise document.error(
            ("area", "prior_map"),
            "area.prior_map has no free floor within the area. Check its origin, resolution and negate.",
        )
    starts = layout.frame.to_local([member.start[:2] for member in team]) / layout.resolution
    cols, rows = starts.astype(int).T
    if astray := [m.name for m, pixel in zip(team, pixels[rows, cols], strict=True) if pixel != STALE]:
        notes.append(f"area.prior_map shows no floor at the start of {', '.join(astray)}. Check its origin.")
    return pixels
