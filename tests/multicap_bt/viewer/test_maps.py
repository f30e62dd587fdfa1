"""Wherever the page jumps, the changes that it is sent leave it with the maps of that moment."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt._viewer._maps import map_update


@settings(max_examples=25)
@given(times=st.lists(st.floats(0, 70), min_size=2, max_size=6))
def test_any_sequence_of_jumps_ends_with_the_right_layers_and_subareas(replay, times):
    mark, layers, subareas = "", {}, {}
    for time in times:
        life = replay.recording.mapper_at(time, "r1")
        update = map_update(life, time, mark)
        mark, layers, subareas = update["mark"], *(({}, {}) if update["fresh"] else (layers, subareas))
        subareas |= update["subareas"]
        for name, change in update["layers"].items():
            if "grid" in change:
                layers[name] = np.repeat(change["values"], change["lengths"])
            else:
                layers[name][change["ids"]] = change["values"]

        if life:
            count = life.changes_at(time)
            assert set(layers) == set(life.atlas.grids)
            assert all(np.array_equal(layers[name], life.atlas.layer(name, count).ravel()) for name in layers)
            assert subareas.items() - {(number, None) for number in subareas} == {
                (number, subarea) for number, subarea in life.atlas.subareas(0, count).items() if subarea
            }
