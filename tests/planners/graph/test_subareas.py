from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._graph._subareas import State, SubareaGraph
from tests.worlds import blind_survey, known_survey, parse, show


def essence(graph):
    """The graph without its ids."""
    return {
        node.cells: (
            node.centre,
            node.state,
            {graph.nodes[n].cells: len(p) for n, p in graph.edges[i].items()},
        )
        for i, node in graph.nodes.items()
    }


def test_it_begins_as_a_coarse_grid_of_exploring_subareas():
    graph = SubareaGraph(blind_survey((6, 6)).tiling, 2)
    assert [node.state for node in graph.nodes.values()] == [State.EXPLORING] * 9
    assert sum(map(len, graph.edges.values())) == 2 * 12


def test_a_wall_splits_a_subarea_and_removes_the_edge_that_it_blocks():
    free, _ = parse("""
        .#.#..
        .#.#..
        .#.#..
    """)
    survey = blind_survey(free.shape)
    graph = SubareaGraph(survey.tiling, 3)
    whole, right = graph.at(0), graph.at(5)
    show(survey, free, range(free.size))
    graph.refine(survey.take_changes())
    assert whole.id not in graph.nodes
    assert graph.at(5).id == right.id
    assert sorted(map(len, essence(graph))) == [3, 3, 6]
    assert not any(graph.edges.values())
    assert graph.reachable([0]) == [graph.at(0)]


def test_a_subarea_is_explored_once_seen_and_closed_once_covered():
    survey = known_survey(np.ones((2, 2), bool))
    graph = SubareaGraph(survey.tiling, 2)
    assert graph.at(0).state is State.EXPLORED
    survey.cover(np.arange(4))
    work = graph.refine(survey.take_changes())
    assert graph.at(0).state is State.CLOSED
    assert (work.floods, work.searches) == (0, 0)


def test_only_the_affected_subarea_is_flooded_and_only_the_blocked_edge_searched():
    free = np.ones((25, 25), bool)
    survey = known_survey(free)
    graph = SubareaGraph(survey.tiling, 5)
    survey.take_changes()
    free[12, 13] = False
    show(survey, free, [12 * 25 + 13])
    work = graph.refine(survey.take_changes())
    assert (work.floods, work.searches) == (1, 1)


def test_the_exit_cell_borders_the_next_subarea():
    free, _ = parse("""
        ......
        ..#...
        ..#...
    """)
    graph = SubareaGraph(known_survey(free).tiling, 3)
    assert graph.exit_cell(graph.at(0), graph.at(5)) == 14


@given(st.integers(0, 100_000), st.integers(1, 6))
def test_the_refined_graph_equals_one_built_from_scratch(seed, size):
    rng = np.random.default_rng(seed)
    free = rng.random(rng.integers(2, 13, 2)) > 0.3
    survey = blind_survey(free.shape)
    graph = SubareaGraph(survey.tiling, size)
    for _ in range(10):
        free ^= rng.random(free.shape) < 0.1  # obstacles come and go, so subareas merge too
        show(survey, free, rng.integers(0, free.size, free.size // 4).tolist())
        survey.cover(np.flatnonzero(rng.random(free.size) < 0.2))
        graph.refine(survey.take_changes())
        assert essence(graph) == essence(SubareaGraph(survey.tiling, size))
        for node, edges in graph.edges.items():
            for other, path in edges.items():
                assert (path[0], path[-1]) == (graph.nodes[node].centre, graph.nodes[other].centre)
                assert all(survey.tiling.joined(a, b) for a, b in pairwise(path))
