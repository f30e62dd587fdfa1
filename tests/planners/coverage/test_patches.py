import numpy as np

from multicap_bt.planners._coverage._patches import Snapshot, left_behind
from multicap_bt.planners._coverage._swath import SWEPT
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._floor_survey import FloorSurvey
from multicap_bt.planners._mapping._occupancy import MOST_FREE, MOST_OCCUPIED
from tests.worlds import CLEANER

IDS = np.arange(50 * 80).reshape(50, 80)
IN_THE_DOOR = IDS[22:28, 38:44].ravel()


def paint(floor, ids, value):
    floor.merge(ids, np.full(len(ids), value, np.int8))


def two_rooms(first_seen=()):
    """The left one is swept. A door of 0.9 m leads to the other."""
    floor = FloorSurvey(Layout(Frame(), 0.5, 5, 8, 10), np.zeros(IDS.shape, bool), [CLEANER])
    solid = np.union1d(np.r_[IDS[:16, 40], IDS[34:, 40]], first_seen).astype(int)
    paint(floor, solid, MOST_OCCUPIED)
    paint(floor, np.setdiff1d(IDS, solid), MOST_FREE)
    floor.marks[:, :38] = SWEPT
    return floor


def found(floor):
    left = left_behind(Snapshot.of(floor), [(1.0, 1.0)], 0.5)
    return {kind for kind, ids in left._asdict().items() if len(ids)}, left


def test_a_room_that_can_be_reached_is_bare_and_a_strip_is_not():
    floor = two_rooms()
    kinds, left = found(floor)
    assert kinds == {"bare"} and IDS[25, 60] in left.bare
    floor.marks[2:] = SWEPT
    assert found(floor)[0] == set()


def test_someone_who_was_in_the_door_when_it_was_first_seen_is_looked_at():
    kinds, left = found(two_rooms(IN_THE_DOOR))
    assert kinds == {"doubtful"} and set(left.doubtful) <= set(IN_THE_DOOR)


def test_what_came_later_blocks_and_leaves_the_room_disturbed_when_it_goes():
    floor = two_rooms()
    floor.take_stirs(0.0)
    paint(floor, IN_THE_DOOR, MOST_OCCUPIED)
    assert not floor.take_stirs(1.0) and floor.take_stirs(3.0)
    assert "blocking" in found(floor)[0]
    paint(floor, IN_THE_DOOR, MOST_FREE)
    floor.take_stirs(4.0)
    assert found(floor)[0] == {"bare", "disturbed"}
