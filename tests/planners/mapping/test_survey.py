import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._fit import BLOCKED, CLEAR, NOT_SEEN, leg_state
from multicap_bt.planners._mapping._floor_survey import FloorSurvey
from multicap_bt.planners._mapping._occupancy import MOST_FREE, MOST_OCCUPIED
from multicap_bt.planners._mapping._tiling import COVERED, OBSTACLE, UNCOVERED, UNKNOWN, Tiling
from tests.worlds import CLEANER, blind_survey, known_survey, parse, show


def floor(walls, forbidden=None):
    layout = Layout(Frame(), 0.5, 3, 4, 10)
    survey = FloorSurvey(layout, np.zeros((30, 40), bool) if forbidden is None else forbidden, [CLEANER])
    survey.merge(np.arange(1200), np.where(walls, MOST_OCCUPIED, MOST_FREE).astype(np.int8).ravel())
    return survey


def test_on_whole_cells_it_is_the_papers_symbolic_map():
    free, _ = parse("..#.")
    survey = blind_survey(free.shape)
    show(survey, free, [0, 1, 2])
    survey.cover(np.array([0]))
    assert survey.tiling.symbols.tolist() == [COVERED, UNCOVERED, OBSTACLE, UNKNOWN]
    assert [list(survey.tiling.neighbours(cell)) for cell in range(4)] == [[1], [0], [], []]


def test_a_way_through_unknown_cells_is_planned_but_not_clear_to_drive():
    survey = blind_survey((1, 2))
    show(survey, np.ones((1, 2), bool), [0])
    assert survey.tiling.joined(0, 1)
    assert survey.leg_state(survey.waypoint(0), survey.waypoint(1)) == NOT_SEEN


def test_a_waypoint_moves_to_where_the_robot_fits():
    walls = np.zeros((30, 40), bool)
    walls[:, :2] = True
    x, y = floor(walls).waypoint(4)
    assert 0.35 <= x < 0.5
    assert y == 0.75


def test_a_thin_wall_parts_cells_that_are_both_free():
    walls = np.zeros((30, 40), bool)
    walls[:, 20] = True
    tiling = floor(walls).tiling
    assert tiling.is_free(5) and tiling.is_free(6)
    assert not tiling.joined(5, 6)


def test_no_scan_opens_a_keep_out_zone():
    forbidden = np.zeros((30, 40), bool)
    forbidden[:, 20:30] = True
    assert floor(np.zeros((30, 40), bool), forbidden).tiling.symbols[6] == OBSTACLE


def test_a_cut_join_is_gone_both_ways():
    survey = known_survey(parse("...")[0])
    survey.cut(1, 2)
    assert [list(survey.tiling.neighbours(cell)) for cell in range(3)] == [[1], [0], []]


def test_received_joins_never_lead_off_the_edge():
    tiling = Tiling.unknown(2, 2)
    tiling.unpack(np.arange(4), np.full(4, 255, np.uint8))
    assert [sorted(tiling.neighbours(cell)) for cell in range(4)] == [[1, 2], [0, 3], [0, 3], [1, 2]]


@given(st.lists(st.floats(5, 15), min_size=4, max_size=4), st.floats(1, 4), st.integers(0, 399))
def test_a_leg_is_blocked_exactly_when_shapely_says_so(ends, room, pixel):
    pixels = np.full((20, 20), MOST_FREE, np.int8)
    row, col = divmod(pixel, 20)
    pixels[row, col] = MOST_OCCUPIED
    gap = shapely.LineString([ends[:2], ends[2:]]).distance(shapely.box(col, row, col + 1, row + 1))
    if abs(gap - room) > 1e-4:
        assert leg_state(pixels, *ends, room, room, True) == (BLOCKED if gap < room else CLEAR)
