"""Draws one fault or command at a time, leaving out any that the survivor might not outlast."""

import math
from dataclasses import replace
from random import Random

import shapely

from multicap_bt._mission._obstacles import misplacement
from multicap_bt.sim._judging._terrain import Terrain
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._script import PLACED, RECTANGLES, Fault, Kind, ScriptedCommand

_ERRORS = ("behaviour_error", "planner_error")
_EVERYONE: dict[Kind, float] = {  # the chance that a fault names no robot
    "radio_loss": 0.2,
    "radio_noise": 0.6,
    "emergency_stop": 0.4,
    "planner_error": 0.5,
    "coordinator_restart": 1.0,
    "disk_full": 1.0,
}
_LASTING = 0.2  # the chance that a fault which may last to the end does
# Shares of limits.wait, after which the coordinator rightly gives up on a robot.
_LONGEST, _SURVIVOR_HELD = 0.35, 0.6


class Draft:
    def __init__(self, scenario: Scenario, terrain: Terrain, random: Random) -> None:
        self._scenario, self._terrain, self._random = scenario, terrain, random
        self._team, self._limits = scenario.briefing.team, scenario.briefing.limits
        self.faults: list[Fault] = []
        self.commands: list[ScriptedCommand] = []
        self.standby = {member.name for member in self._team if member.standby}
        self.survivor = random.choice([member.name for member in self._team if not member.standby])
        self._patience = _SURVIVOR_HELD * self._limits.wait  # s for which the survivor may still be held up
        self._commanded: set[str | None] = set()

    @property
    def may_strand_survivor(self) -> bool:
        """Whether its way to a dock could be shut."""
        return any(command.verb in ("keep_out", "retire", "stop") for command in self.commands) or any(
            fault.kind in (*PLACED, "battery_low") or (fault.duration is None and fault.robot)
            for fault in self.faults
        )

    def add_fault(self, kind: Kind, at: float) -> None:
        fault = Fault(kind, round(at, 1), self._duration())
        drawn = self._placed(fault) if kind in PLACED else self._aimed(self._detailed(fault))
        if drawn and drawn not in self.faults:
            self.faults.append(drawn)

    def add_command(self, at: float) -> None:
        random, duration = self._random, self._duration()
        at, until = round(at, 1), round(at + duration, 1)
        verb = random.choice(("pause", "stop", "retire", "add", "dock", "keep_out", "keep_out"))
        robot: str | None = random.choice(self._team).name
        if verb == "pause" or (verb == "stop" and random.random() < 0.4):
            robot = None
        if verb == "keep_out":
            self._add_zone(at, until if random.random() < 0.3 else None)
        elif robot in self._commanded or (robot in self.standby and verb != "add"):
            return
        elif verb in ("pause", "stop") and self._is_bearable(robot, duration):
            self.commands.append(ScriptedCommand(at, "pause" if verb == "pause" else "stop", robot))
            self.commands.append(ScriptedCommand(until, "resume" if verb == "pause" else "release", robot))
            self._commanded.add(robot)
        elif verb == "dock" and self._is_bearable(robot, duration):
            self.commands += ScriptedCommand(at, "dock", robot), ScriptedCommand(until, "add", robot)
            self._commanded.add(robot)
        elif verb in ("retire", "add") and robot and robot != self.survivor:
            if verb == "retire":
                self.commands.append(ScriptedCommand(at, "retire", robot))
            else:
                self.standby.add(robot)
            if verb == "add" or random.random() < 0.5:
                self.commands.append(ScriptedCommand(until, "add", robot))
            self._commanded.add(robot)

    def _duration(self) -> float:
        longest = _LONGEST * self._limits.wait
        # Short ones end before anyone reacts, or just as they do, which is where races are.
        seconds = self._random.uniform(0.005, 0.15) if self._random.random() < 0.25 else self._random.random()
        return max(round(seconds * longest, 1), 0.2)

    def _detailed(self, fault: Fault) -> Fault:
        random = self._random
        if fault.kind == "radio_noise":
            drop, duplicate, delay = (round(random.uniform(0.02, most), 2) for most in (0.4, 0.2, 0.6))
            return replace(fault, drop=drop, duplicate=duplicate, delay=delay)
        if fault.kind == "lidar_loss":
            return replace(fault, mode=random.choice(("silent", "frozen", "invalid")))
        if fault.kind == "pose_jump":
            size = random.uniform(0.4, 1.5) * self._terrain.layout.cell_size
            towards = random.uniform(0, math.tau)
            x, y = round(size * math.cos(towards), 2), round(size * math.sin(towards), 2)
            return replace(fault, offset=(x, y, round(random.choice((0.0, random.uniform(-1, 1))), 2)))
        if fault.kind == "battery_low":
            return replace(fault, level=round(random.uniform(0.05, 0.14), 2))
        if fault.kind in _ERRORS:
            # A robot whose error comes back at three tries in a row stands down for good.
            return replace(fault, duration=min(fault.duration or 0.0, max(self._limits.retry, 0.2)))
        return fault

    def _aimed(self, fault: Fault) -> Fault | None:
        random, kind = self._random, fault.kind
        robot = None if random.random() < _EVERYONE.get(kind, 0.0) else random.choice(self._team).name
        fault = replace(fault, robot=robot)
        lasting = replace(fault, duration=None)
        is_spared = robot in (None, self.survivor)
        if kind == "robot_dead":
            is_dead = any(other.kind == kind and other.robot == robot for other in self.faults)
            return None if is_spared or is_dead else lasting
        if kind == "battery_low" and is_spared:
            return None  # it might park, and nobody could know that a new battery is coming
        if kind == "radio_noise" or (kind == "planner_error" and robot is None):
            return lasting if random.random() < _LASTING else fault
        if kind in _ERRORS and any(other.kind in _ERRORS and other.robot == robot for other in self.faults):
            return None
        if not is_spared and kind != "robot_restart" and random.random() < _LASTING:
            return lasting
        return fault if self._is_bearable(robot, fault.duration or 0.0) else None

    def _is_bearable(self, robot: str | None, seconds: float) -> bool:
        if robot not in (None, self.survivor):
            return True
        if seconds > self._patience:
            return False
        self._patience -= seconds
        return True

    def _placed(self, fault: Fault) -> Fault | None:
        random, terrain, world = self._random, self._terrain, self._scenario.world
        if not terrain.cells:
            return None
        cell, size = terrain.pick(random), terrain.layout.cell_size
        if fault.kind in RECTANGLES:
            sides = (size, size) if world.by_cell else random.choice(((size, 4 * size), (4 * size, size)))
            fault = replace(fault, position=terrain.point(cell), size=sides)
            from_start = min(math.dist(fault.position, member.start[:2]) for member in self._team)
            if from_start >= max(sides) and random.random() < 0.6:
                fault = replace(fault, at=0.0, duration=round(fault.at + (fault.duration or 0.0), 1))
        else:
            body = random.choice(self._team).body
            position = terrain.point(cell, random.uniform(-0.3, 0.3), random.uniform(-0.3, 0.3))
            fault = replace(fault, position=position, radius=round(body.radius * random.uniform(0.6, 1.4), 3))
            walks = fault.kind == "obstacle" and random.random() < 0.4
            if walks and (walk := terrain.stroll(random, cell, random.randint(1, 6))):
                speed = round(body.max_speed * random.uniform(0.2, 0.7), 3)
                fault = replace(fault, path=tuple(map(terrain.point, walk)), speed=speed)
        # A robot cannot see from afar that what it only felt has gone, so such things stay.
        if fault.kind in ("low_obstacle", "drop") or (not fault.path and random.random() < 0.3):
            fault = replace(fault, duration=None)
        return None if misplacement(world, self._team, fault) else fault

    def _add_zone(self, at: float, until: float | None) -> None:
        """It keeps off starts and docks, so that there is always somewhere to leave it for."""
        random, terrain = self._random, self._terrain
        if not terrain.cells:
            return
        cell = terrain.pick(random)
        left, bottom, right, top = (sign * random.uniform(0.2, 1.5) for sign in (-1, -1, 1, 1))
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        zone = tuple(terrain.point(cell, *corner) for corner in corners[: random.choice((3, 4, 4))])
        homes = [place for member in self._team for place in (member.start[:2], member.dock) if place]
        room = terrain.layout.cell_size + max(m.body.clearance(terrain.layout.cell_size) for m in self._team)
        shape = shapely.Polygon(zone)
        if shape.distance(shapely.MultiPoint(homes)) > room:
            self.commands.append(ScriptedCommand(at, "keep_out", zone=zone))
            self.commands += [] if until is None else [ScriptedCommand(until, "reopen", zone=zone)]
