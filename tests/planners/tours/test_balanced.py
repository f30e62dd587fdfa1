from dataclasses import replace
from itertools import permutations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt.planners._graph._joining import joined_cells
from multicap_bt.planners._graph._subareas import SubareaGraph
from multicap_bt.planners._paths._joins import NO_WAY, distances
from multicap_bt.planners._tours._balanced._annealing import Budget, anneal
from multicap_bt.planners._tours._balanced._network import FAR, network_of, steps_between
from multicap_bt.planners._tours._balanced._sums import measure as measure_tours
from multicap_bt.planners._tours._balanced._tours import Start, _blank, keep_tours
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._rehearsal import rehearse
from tests.worlds import cell_scenario, known_survey, parse, random_cells, reachable

EFFORT = Budget(moves=30_000, stops=48, moves_each=120, heat=0.6, tolerance=0.2)
NOTHING = np.zeros(0, np.int64)
seeds = st.integers(0, 10_000)


def tours_of(free, starts, stops=None, kept=None):
    tiling, stops = known_survey(free).tiling, free.ravel() if stops is None else stops
    return tiling, keep_tours(tiling, starts, stops, np.zeros(free.size), kept or {}, NOTHING, EFFORT, 0)


def steps(tiling, cells):
    return np.diagonal(distances(tiling, cells), 1).sum()


@given(seeds, st.integers(0, 12))
def test_a_limited_search_is_exact_up_to_its_limit(seed, limit):
    free, starts = random_cells(seed, 1, False)
    tiling, cells = known_survey(free).tiling, np.flatnonzero(reachable(free, starts)).tolist()
    network, truth = network_of(tiling, np.array(cells[:1])), distances(tiling, cells)
    for bound in (limit, FAR):
        found = np.array([[steps_between(network, a, b, bound) for b in cells] for a in cells])
        assert np.array_equal(found.clip(0, bound + 1), truth.clip(0, bound + 1))


@given(seeds, st.integers(1, 6))
def test_tours_hold_every_stop_within_reach_once_whatever_was_kept(seed, robots):
    free, _ = random_cells(seed, 1, False)
    rng = np.random.default_rng(seed)
    cells = rng.choice(np.flatnonzero(free), robots).tolist()
    starts = {
        f"r{i}": Start(cell, rng.random(), 1 + rng.random(), rng.random()) for i, cell in enumerate(cells)
    }
    kept = dict(
        zip([*starts, "dead"], np.array_split(rng.permutation(free.size)[::2], robots + 1), strict=True)
    )
    stops = free.ravel() & (rng.random(free.size) < 0.8)
    tiling, tours = tours_of(free, starts, stops, kept)
    within_reach = reachable(free, [divmod(cell, free.shape[1]) for cell in cells]).ravel()
    assert sorted(np.concatenate(list(tours.values()))) == np.flatnonzero(stops & within_reach).tolist()
    assert all(steps(tiling, [starts[name].cell, *tour]) < NO_WAY for name, tour in tours.items())


@given(seeds, st.integers(1, 3))
def test_the_running_sums_of_tours_are_still_right_after_any_moves(seed, robots):
    free, places = random_cells(seed, 1, False)
    rng, tiling = np.random.default_rng(seed), known_survey(free).tiling
    cells = rng.permutation(np.flatnonzero(reachable(free, places)))
    starts = {f"r{i}": Start(int(rng.choice(cells)), 0.0, 1.0, 0.5) for i in range(robots)}
    routes, work = np.array_split(cells, robots), rng.random(free.size)
    tours, saved = (_blank(routes, starts, work) for _ in range(2))
    for robot, (start, route) in enumerate(zip(starts.values(), routes, strict=True)):
        tours.cells[robot, : len(route) + 1] = [start.cell, *route]
    network = network_of(tiling, cells[:1])
    measure_tours(tours, network)
    anneal(tours, saved, network, cells, EFFORT._replace(moves_each=20, heat=5.0), len(cells) / robots, seed)
    afresh = type(tours)(*map(np.copy, tours))
    measure_tours(afresh, network)
    assert np.array_equal(tours.owners, afresh.owners) and np.array_equal(tours.ranks, afresh.ranks)
    for robot, size in enumerate(tours.sizes):
        assert np.allclose(tours.sums[robot, :size], afresh.sums[robot, :size])


@settings(max_examples=20)
@given(seeds)
def test_a_short_tour_is_the_best_there_is(seed):
    free, starts = random_cells(seed, 7, False, size=5)
    start, *cells = (row * free.shape[1] + col for row, col in starts)
    tiling, tours = tours_of(free, {"r1": Start(start, 0.0, 1.0)}, np.isin(np.arange(free.size), cells))
    costs = distances(tiling, [start, *cells])
    best = (
        min(sum(costs[(0, *order[:-1]), order]) for order in permutations(range(1, len(cells) + 1)))
        if cells
        else 0
    )
    assert steps(tiling, [start, *tours["r1"]]) <= best + 1


def test_work_is_shared_in_proportion_to_speed_however_it_was_shared_before():
    starts = {"slow": Start(0, 0.0, 1.0), "fast": Start(143, 0.0, 2.0)}
    tours = {"slow": np.arange(144)}
    for _ in range(5):
        tiling, tours = tours_of(np.ones((12, 12), bool), starts, kept=tours)
    slow, fast = (steps(tiling, [start.cell, *tours[name]]) / start.speed for name, start in starts.items())
    assert abs(slow - fast) <= 0.1 * slow and slow < 1.15 * 144 / 3


def test_a_team_with_one_fast_robot_finishes_together_and_sooner_than_by_the_paper():
    scenario = cell_scenario(np.ones((12, 14), bool), [(0, 0), (11, 13), (0, 13)])
    fast, *rest = scenario.briefing.team
    team = replace(fast, body=replace(fast.body, max_speed=4.0)), *rest
    times = {}
    for planner in ("multicap", "balanced"):
        planned = replace(scenario, briefing=replace(scenario.briefing, team=team, planner=planner))
        record = rehearse(planned)
        times[planner] = measure(planned, record).coverage_time_s
    ends = [
        record.times[np.flatnonzero(np.diff(track, axis=0).any(axis=1))[-1]]
        for track in record.poses.swapaxes(0, 1)
    ]
    assert min(ends) > 0.9 * max(ends) and times["balanced"] < 0.95 * times["multicap"]


def test_a_subarea_that_is_set_apart_is_linked_to_what_it_was_cut_from():
    graph = SubareaGraph(known_survey(np.ones((4, 8), bool)).tiling, 4)
    graph.set_apart([0, 1, 8, 9])
    part, rest, other = graph.at(0), graph.at(2), graph.at(4)
    assert (part.cells, len(rest.cells), len(graph.nodes)) == ({0, 1, 8, 9}, 12, 3)
    assert set(graph.edges[rest.id]) == {part.id, other.id}


def test_a_subarea_keeps_its_id_when_another_in_its_square_is_set_apart():
    graph = SubareaGraph(known_survey(parse(".#..  .#..")[0]).tiling, 4)
    untouched = graph.at(0)
    graph.set_apart([2, 3])
    assert graph.at(0) == untouched and len(graph.nodes) == 3


def joined(shape, taken_cells=(), most_work=1000.0, most_span=64):
    """How many cells of an open floor, in squares of six, go with the first square."""
    tiling = known_survey(np.ones(shape, bool)).tiling
    graph = SubareaGraph(tiling, 6)
    taken = {graph.at(cell).id for cell in taken_cells}
    return len(
        joined_cells(graph, tiling, graph.at(0), taken, np.ones(len(tiling.joins)), most_work, most_span)
    )


def test_subareas_are_joined_up_to_the_limits_and_never_past_a_teammates_lease():
    assert joined((6, 24)) == 4 * 36
    assert joined((6, 24), most_work=110.0) == 3 * 36
    assert joined((6, 24), most_span=17) == 2 * 36
    assert joined((6, 24), taken_cells=[12]) == 2 * 36


def test_a_sliver_is_joined_however_much_work_there_is_already():
    assert (joined((6, 8), most_work=0.0), joined((6, 12), most_work=0.0)) == (48, 36)
