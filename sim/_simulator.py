"""What moves the robots of a rehearsal, and makes their scans."""

from multicap_bt.sim._devices import SimLidar
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._scenario import Scenario


class SimulatorError(Exception):
    """It is missing, cannot take this mission, or has failed. The text names the cause."""


class Simulator:
    """The built-in one, which is flat and has no mass."""

    name = "built-in"
    lidar = SimLidar

    def notes(self, scenario: Scenario) -> list[str]:
        """What it cannot do of the scenario."""
        notes = []
        if any(member.body.lidar_rings > 1 for member in scenario.briefing.team):
            notes.append("lidar_rings applies only with --gazebo. Here each LiDAR has one level ring.")
        if scenario.world.scenery:
            notes.append("Without --gazebo the world is flat, and a LiDAR sees all that is in a robot's way.")
        return notes

    def arena(self, scenario: Scenario) -> Arena:
        return Arena(scenario.world, scenario.briefing.team, scenario.site)

    def close(self) -> None:
        """End whatever `arena` started."""
