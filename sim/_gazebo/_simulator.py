"""Gazebo behind a rehearsal."""

from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

from multicap_bt.sim._gazebo._arena import GazeboArena
from multicap_bt.sim._gazebo._build import builds_of
from multicap_bt.sim._gazebo._lidar import RenderedLidar
from multicap_bt.sim._gazebo._process import GazeboProcess, find_gazebo
from multicap_bt.sim._gazebo._world import world_sdf
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._simulator import Simulator
from multicap_bt.trees._briefing import TICK


class Gazebo(Simulator):
    """Raises SimulatorError at once if it is not installed or cannot take the scenario."""

    lidar = RenderedLidar

    def __init__(self, scenario: Scenario) -> None:
        self._builds, self._installation = builds_of(scenario.briefing.team), find_gazebo()
        self.name = f"Gazebo {self._installation.version}"
        self._started = ExitStack()

    def notes(self, scenario: Scenario) -> list[str]:
        site, notes = (
            scenario.site,
            [f"{self.name} moves the robots, renders their scans and feels contacts."],
        )
        if site.rolling:
            notes.append("site.rolling does not apply: Gazebo renders each sweep at one instant.")
        if site.scan_rate > 1 / TICK:
            notes.append(f"site.scan_rate does not apply: Gazebo renders {1 / TICK:g} sweeps a second.")
        if any(fault.kind == "drop" for fault in scenario.faults):
            notes.append("Gazebo's floor has no hole for a drop, so cliff sensors and falls go by geometry.")
        return notes

    def arena(self, scenario: Scenario) -> Arena:
        folder = Path(self._started.enter_context(TemporaryDirectory(prefix="multicap-gazebo-")))
        (folder / "world.sdf").write_text(world_sdf(scenario, self._builds), "utf-8")
        process = self._started.enter_context(closing(GazeboProcess(self._installation, folder)))
        return GazeboArena(scenario, self._builds, process)

    def close(self) -> None:
        self._started.close()
