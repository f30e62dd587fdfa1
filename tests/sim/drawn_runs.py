"""Scenarios drawn as text and records driven along given points, for judging runs whose figures are known."""

from dataclasses import replace

import numpy as np

from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.sim._scenario import Record, Scenario, World
from multicap_bt.trees._briefing import TICK, Briefing, Member

BODY = Body(
    motion="grid",
    radius=0.2,
    tool_width=1.0,
    max_speed=1.0,
    max_accel=1.0,
    max_turn_rate=1.0,
    min_turn_radius=0.0,
    lidar_range=5.0,
    lidar_beams=90,
    safety_margin=0.05,
)
PIXELS_PER_CELL = 10


def drawn_run(drawing, *routes, by_cell=True, frame=None, bodies=None, names=None, **recorded):
    """Each character is a 1 m cell: `#` wall, `x` keep-out. Routes are in local metres."""
    cells = np.array([list(row) for row in reversed(drawing.split())])
    pixels = cells.repeat(PIXELS_PER_CELL, axis=0).repeat(PIXELS_PER_CELL, axis=1)
    frame = frame or Frame()
    layout = Layout(frame, 1.0, *cells.shape, PIXELS_PER_CELL)
    world = World(
        (cells if by_cell else pixels) != "#", 1.0 if by_cell else layout.resolution, frame, by_cell
    )

    tracks = [_driven(route) for route in routes]
    samples = max(map(len, tracks))
    poses = np.zeros((samples, len(tracks), 3))
    for robot, track in enumerate(tracks):
        poses[:, robot, :2] = frame.to_map(np.pad(track, ((0, samples - len(track)), (0, 0)), mode="edge"))
    names = names or [f"r{number + 1}" for number in range(len(routes))]
    team = tuple(map(Member, names, bodies or [BODY] * len(routes), map(tuple, poses[0].tolist())))
    record = Record(
        outcome="complete",
        reason="All done.",
        times=np.arange(samples) * TICK,
        poses=poses,
        contacts=(),
        subareas=np.where(cells == ".", np.arange(cells.shape[1]) // 2, -1),
        claimed=np.zeros(cells.shape, bool),
        left={},
    )
    return Scenario(world, Briefing("test", layout, pixels == "x", team)), replace(record, **recorded)


def marked(drawing):
    """The cells drawn as `*`."""
    return np.array([list(row) for row in reversed(drawing.split())]) == "*"


def _driven(route):
    """Positions a tick apart at 1 m/s."""
    points = np.array(route, float)
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))]
    reached = np.arange(round(along[-1] / TICK) + 1) * TICK
    return np.column_stack([np.interp(reached, along, axis) for axis in points.T])
