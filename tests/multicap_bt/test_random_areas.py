"""Whatever is drawn, robots keep off what is forbidden and run their tools only where asked."""

import numpy as np
import pytest
import shapely

from tests.areas import RADIUS, TOOL, at_work, corners, run_job
from tests.drawings import write_features

PIXEL = 0.05 * 2**0.5  # across its corners


def blob(rng, centre, least, most):
    count = rng.integers(4, 9)
    angles = (np.arange(count) + rng.uniform(-0.3, 0.3, count)) * 2 * np.pi / count + rng.uniform(0, 7)
    spokes = rng.uniform(least, most, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.Polygon(centre + spokes)


def draw_job(seed, folder):
    """Returns the ground that is allowed, the zones by name, and the run."""
    rng = np.random.default_rng(seed)
    middle = rng.uniform(-50, 50, 2)

    def place(spread=2.0):
        return middle + rng.uniform(-spread, spread, 2)

    ground = blob(rng, middle, 2.5, 4)
    if ground.contains(hole := blob(rng, place(1.0), 0.1, 0.6)):
        ground -= hole
    pond = blob(rng, place(), 0.02, 0.5)
    walls = [shapely.LineString([place(3.0) for _ in range(rng.integers(2, 4))]) for _ in range(2)]
    zones = {f"bed {n}": blob(rng, place(), *np.multiply((0.5, 1), rng.uniform(0.1, 1.4))) for n in range(3)}
    free = ground - pond - shapely.union_all(shapely.buffer(walls, 1e-6))
    starts, room = [], free.buffer(-0.4)
    for spot in (place(3.0) for _ in range(300)):
        if room.contains(shapely.Point(spot)) and all(np.hypot(*(spot - other)) > 0.8 for other in starts):
            starts.append(spot.tolist())
    robot = {"tool_spin_up": float(rng.choice([0, 1.5]))}
    robot |= {"motion": "car", "min_turn_radius": 0.3} if seed % 4 == 3 else {}
    _, record = run_job(
        folder,
        ground,
        starts[: rng.integers(1, 4)],
        {"robot": robot, "return_home": bool(rng.integers(2))},
        keep_out=[
            {"line": corners(walls[0])},
            write_features(folder / "a.json", (pond, {}), (walls[1], {})).name,
        ],
        zone=[{"corners": corners(shape), "name": name} for name, shape in zones.items()],
        passes=int(rng.integers(1, 3)),
    )
    return free, zones, record


@pytest.mark.parametrize("seed", range(8))
def test_no_robot_is_on_forbidden_ground_and_no_tool_runs_clear_of_a_zone(tmp_path, seed):
    free, zones, record = draw_job(seed, tmp_path)
    places, working = shapely.points(record.poses[..., :2].reshape(-1, 2)), at_work(record)
    assert shapely.contains(free, places).all()
    assert shapely.distance(free.boundary, places).min() >= RADIUS
    assert shapely.distance(shapely.union_all([*zones.values()]), working).max(initial=0) <= TOOL / 2 + PIXEL

    roomy = shapely.get_parts(free.buffer(-RADIUS - 0.2))
    within_reach = shapely.union_all(
        roomy[shapely.intersects(roomy, shapely.multipoints(record.poses[0, :, :2]))]
    )
    missed = [name for name in zones if name in record.reason.partition("could not be reached")[0]]
    missed *= "could not be reached" in record.reason
    assert record.outcome == ("incomplete" if missed else "complete"), record.reason
    assert "could not get home" not in record.reason
    for name, shape in zones.items():
        if name in missed:
            assert not within_reach.intersects(shape), record.reason
        else:
            assert shapely.distance(shape, working).min() <= TOOL / 2 + PIXEL
