"""A scenario as an SDF world."""

import math
from collections.abc import Sequence
from typing import Any

import jinja2

from multicap_bt.sim._gazebo._build import Build
from multicap_bt.sim._gazebo._walls import Rectangle, wall_boxes
from multicap_bt.sim._scenario import Scenario, World
from multicap_bt.trees._briefing import TICK

STEPS = 5  # of the physics in a tick

_COLOURS = ("0 0.45 0.7", "0.9 0.6 0", "0 0.62 0.45", "0.8 0.47 0.65", "0.84 0.37 0", "0.34 0.7 0.91")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("multicap_bt.sim._gazebo"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
    finalize=lambda value: f"{value:.10g}" if isinstance(value, float) else value,
)
_TEMPLATES.globals.update(pi=math.pi, tick=TICK, step=TICK / STEPS)


def world_sdf(scenario: Scenario, builds: Sequence[Build], is_exported: bool = False) -> str:
    """An exported world runs in real time, and leaves the limits and the noise to Gazebo."""
    world = scenario.world
    return _TEMPLATES.get_template("world.sdf").render(
        world=world,
        walls=None if world.scenery else _in_metres(world, wall_boxes(world.free)),
        wall_height=wall_height(builds),
        robots=[
            (build, _floor_under(world, build), _COLOURS[index % len(_COLOURS)])
            for index, build in enumerate(builds)
        ],
        noise=scenario.noise.range,
        is_exported=is_exported,
    )


def wall_height(builds: Sequence[Build]) -> float:
    return max(1.5, *(2 * build.member.body.stature for build in builds))


def post_sdf(x: float, y: float, radius: float, height: float) -> str:
    return _TEMPLATES.get_template("prop.sdf").render(post=(x, y, radius), height=height)


def door_sdf(world: World, box: Rectangle, height: float) -> str:
    boxes = _in_metres(world, [box])
    return _TEMPLATES.get_template("prop.sdf").render(post=None, world=world, boxes=boxes, height=height)


def _in_metres(world: World, boxes: Sequence[Rectangle]) -> list[Any]:
    """The centre and the sides of each."""
    size = world.resolution
    return [
        ((left + right) / 2 * size, (bottom + top) / 2 * size, (right - left) * size, (top - bottom) * size)
        for left, bottom, right, top in boxes
    ]


def _floor_under(world: World, build: Build) -> float:
    if not world.scenery:
        return 0.0
    col, row = (world.frame.to_local(build.member.start[:2]) // world.resolution).astype(int)
    return float(world.scenery.floor[row, col])
