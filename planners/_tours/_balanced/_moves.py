"""Random changes to tours. Each is written down as the pieces from which one or two tours are made anew."""

from multicap_bt.planners._arrays import Ints, kernel

MOST_PIECES = 4
_LONGEST_SEGMENT = 40


@kernel(inline="always")
def _add(pieces: Ints, side: int, tour: int, first: int, last: int, backwards: bool) -> None:
    """`pieces[side, 0]` is (tour, how many pieces); the rows after it are (tour, from, to)."""
    if first <= last:
        row = pieces[side, 0, 1] = pieces[side, 0, 1] + 1
        pieces[side, row, 0] = tour
        pieces[side, row, 1], pieces[side, row, 2] = (last, first) if backwards else (first, last)


@kernel(allocates=False, error_model="numpy")
def propose(
    pieces: Ints,
    cells: Ints,
    sizes: Ints,
    owners: Ints,
    ranks: Ints,
    near: Ints,
    r: int,
    i: int,
    b: int,
    luck: int,
) -> bool:
    """A move that makes stop `b` the neighbour of stop `i` of tour `r`, where stop 0 is the robot itself."""
    s, j, kind = owners[b], ranks[b], luck & 15
    r_end, s_end = sizes[r] - 1, sizes[s] - 1
    pieces[0, 0, 0], pieces[0, 0, 1], pieces[1, 0, 0], pieces[1, 0, 1] = r, 0, s, 0
    if kind < 5 and r == s:  # 2-opt
        before = kind & 1
        first, last = min(i, j) + 1 - before, max(i, j) - before
        _add(pieces, 0, r, 0, first - 1, False)
        _add(pieces, 0, r, first, last, True)
        _add(pieces, 0, r, last + 1, r_end, False)
        return 0 < first < last
    if kind < 5:  # the robots swap the rest of their tours
        _add(pieces, 0, r, 0, i, False)
        _add(pieces, 0, s, j, s_end, False)
        _add(pieces, 1, s, 0, j - 1, False)
        _add(pieces, 1, r, i + 1, r_end, kind == 0)
        return True
    # A segment that ends in b moves to a gap beside stop i.
    after = i == 0 or luck >> 4 & 1 == 1
    gap, across, sign = i if after else i - 1, i + 1 if after else i - 1, 1 - (luck >> 4 & 2)
    if kind < 9:
        k = j + sign * ((luck >> 6) % (3 if kind < 8 else _LONGEST_SEGMENT))
    elif kind == 9 or across > r_end:
        k = s_end if sign > 0 else 1
    else:  # its other end lies near the far side of the gap
        listed = near[cells[r, across], 0]
        if listed <= 0:
            return False
        other = near[cells[r, across], 1 + min((luck >> 6) % listed, (luck >> 12) % listed)]
        k = ranks[other] if owners[other] == s else 0
    first, last, backwards = min(j, k), max(j, k), (j > k) == after
    if first < 1 or last > s_end or (r == s and first - 1 <= gap <= last):
        return False
    if r == s and gap > last:
        _add(pieces, 0, r, 0, first - 1, False)
        _add(pieces, 0, r, last + 1, gap, False)
    else:
        _add(pieces, 0, r, 0, gap, False)
    _add(pieces, 0, s, first, last, backwards)
    if r == s and gap < first:
        _add(pieces, 0, r, gap + 1, first - 1, False)
        _add(pieces, 0, r, last + 1, r_end, False)
    else:
        _add(pieces, 0, r, gap + 1, r_end, False)
    if r != s:
        _add(pieces, 1, s, 0, first - 1, False)
        _add(pieces, 1, s, last + 1, s_end, False)
    return True
