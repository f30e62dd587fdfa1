"""Keeping compilation out of the ticks."""

from dataclasses import replace
from functools import cache

import numpy as np

from multicap_bt.planners._body import Body
from multicap_bt.planners._control._strangers import Strangers
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._occupancy import MOST_FREE, MOST_OCCUPIED
from multicap_bt.planners._mapping._tiling import Tiling
from multicap_bt.planners._paths._free_form import way_near
from multicap_bt.planners._patterns._settings import StrokeSettings
from multicap_bt.planners._sensing._eye import Eye
from multicap_bt.planners._sensing._sight import Sensor, Sight
from multicap_bt.planners._tours._shares import share_owners
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._scenario import Scenario, World
from multicap_bt.sim._site import ORDINARY
from multicap_bt.trees._briefing import DEFAULT_PLANNER, Briefing, Limits, Member


def warm_up(briefing: Briefing) -> None:
    """Rehearse a tiny mission like it. Kernels compile or load on first use, which outlasts a tick."""
    planner = "nearest" if briefing.own_planner else briefing.planner
    _rehearse_tiny(briefing.is_floor, any(m.body.motion == "car" for m in briefing.team), planner)
    if briefing.limits.alone:
        _rehearse_tiny(briefing.is_floor, any(m.body.motion == "car" for m in briefing.team), DEFAULT_PLANNER)
        _work_alone()


@cache
def _rehearse_tiny(is_floor: bool, has_car: bool, planner: str) -> None:
    free = np.ones((6, 9), bool)
    free[2, 3] = free[3:, 6] = False
    layout, body = Layout(Frame(), 0.5, 6, 9, 6), Body("diff", 0.15, 0.5, 1.0, 4.0, 4.0, 0.1, 3.0, 90, 0.05)
    other = replace(body, motion="car") if has_car else body
    team = Member("a", body, (0.25, 0.25, 0.0)), Member("b", other, (1.25, 0.25, 0.0))
    briefing = Briefing("", layout, np.zeros(layout.fine_shape, bool), team, planner, 4, Limits(mission=12.0))
    briefing = replace(briefing, sweep=StrokeSettings() if is_floor else None)
    world = World(free, 0.5, Frame(), by_cell=False)
    rehearse(Scenario(world, briefing))
    # Scan matching and steering aside run only once the pose has shown an error.
    site = replace(ORDINARY, people=0, radio_loss=0.0, pose_drift=0.1, reach=None)
    rehearse(Scenario(world, replace(briefing, limits=Limits(mission=4.0)), site=site))
    _check_lidar(body)
    if is_floor:  # a detour, which so small a mission may not need
        pixels = np.full((9, 9), MOST_FREE, np.int8)
        pixels[4, 4] = MOST_OCCUPIED
        way_near(pixels, (2.0, 4.5), (7.0, 4.5), 1.0, 3)


def _work_alone() -> None:
    """The kernels that a deputy does not share with the coordinator."""
    layout, beams = Layout(Frame(), 0.5, 2, 2, 6), np.ones(9)
    share_owners(Tiling.unknown(2, 2), np.ones(4, bool), [[[0]]])
    strangers, pixels = Strangers(layout), np.zeros(layout.fine_shape, np.int8)
    strangers.see(
        Sight((0.5, 0.5), beams, beams, np.ones((len(beams), 2)), beams, 3.0, 0.0, 0.0, 1.0, 0.0),
        (0.5, 0.5),
        pixels,
        0.1,
    )
    strangers.room_along(np.zeros((2, 2)), 0.2)


def _check_lidar(body: Body) -> None:
    """A scan with no returns, with and without one before it."""
    bearings, pose, sensor = np.linspace(-3.0, 3.0, 90), (1.0, 1.0, 0.0), Sensor((0.0, 0.0), 3.0, 0.0)
    eye, chart = Eye(body), (np.zeros((9, 9), np.int8), 0.5)
    for distance in (np.inf, 1.0, np.inf):
        eye.glance(bearings, np.full(90, distance), 0.0, pose)
        eye.look(np.array([pose]), sensor, (0.0, pose, 0.0), chart)
