"""The true robots as Gazebo has them, one tick at a time."""

from collections.abc import Container, Sequence
from typing import Any

from multicap_bt.sim._gazebo._base import WheeledChassis
from multicap_bt.sim._gazebo._build import Build
from multicap_bt.sim._gazebo._process import GazeboProcess
from multicap_bt.sim._gazebo._props import Props
from multicap_bt.sim._gazebo._world import STEPS, wall_height
from multicap_bt.sim._physics import Arena, Touch
from multicap_bt.sim._scenario import DROP, LOW_OBSTACLE, Scenario


class GazeboArena(Arena):
    """A contact is what a hull's contact sensor reports, and it stops the robot as physics has it."""

    def __init__(self, scenario: Scenario, builds: Sequence[Build], gazebo: GazeboProcess) -> None:
        super().__init__(scenario.world, scenario.briefing.team, scenario.site)
        self.builds = {build.member.name: build for build in builds}
        self._bases = {m.name: WheeledChassis(m.body, m.start, self.site) for m in scenario.briefing.team}
        self.chassis = dict(self._bases)
        self._gazebo, self._names = gazebo, {build.model: name for name, build in self.builds.items()}
        self._props = Props(self, wall_height(builds), builds[0].lidar_height / 2)
        robots = [
            {"model": build.model, "topic": build.topic, "has_cloud": build.member.body.lidar_rings > 1}
            for build in builds
        ]
        self.sweeps: dict[str, Any] = {}  # the newest from each LiDAR, as the bridge sends it
        self._take(gazebo.ask(robots, STEPS))

    def show_props(self) -> None:
        """Before the first scan is read, put in what is there from the start."""
        if edits := self._props.edits():
            self._take(self._gazebo.ask([[(0.0, 0.0)] * STEPS] * len(self._bases), edits))

    def _move(self, time: float, jammed: Container[str | None]) -> set[Touch]:
        hazards, names = self.hazards, list(self._bases)
        speeds = {name: base.speed for name, base in self._bases.items()}
        ramps = [base.ramp(name in jammed or name in hazards.fallen) for name, base in self._bases.items()]
        answer = self._gazebo.ask(ramps, self._props.edits())
        self._take(answer)
        touching: set[Touch] = set()
        for index, model in answer["contacts"]:
            if model not in self._names:
                touching.add((names[index], self._props.kinds.get(model)))
            elif (other := names.index(self._names[model])) != index:
                touching.add((names[min(index, other)], names[max(index, other)]))
        for name, base in self._bases.items():
            if base.body.bumper:
                is_pressed = (name, LOW_OBSTACLE) in touching
                if not hazards.press(name, time, is_pressed, speeds[name], is_pressed and not base.is_still):
                    touching.discard((name, LOW_OBSTACLE))
            if hazards.has_fallen(name, base, time):
                touching.add((name, DROP))
        return touching

    def _take(self, answer: dict[str, Any]) -> None:
        for base, pose, rate in zip(self._bases.values(), answer["poses"], answer["turn_rates"], strict=True):
            base.arrive(pose, rate)
        self.sweeps = dict(zip(self._bases, answer["sweeps"], strict=True))
