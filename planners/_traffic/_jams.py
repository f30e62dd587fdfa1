"""Getting one robot past those that stand in its way.

A manoeuvre is a list of moves, each of which is free of contact while everyone else stands still.
So it can always be carried out in order, however slow any robot is.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from multicap_bt.planners._traffic._ground import Step, Strip
from multicap_bt.planners._traffic._roads import Roads

_REFUGES_TRIED = 12  # for the first robot that moves; fewer for those that it pushes
_PUSHED_REFUGES_TRIED = 3
_DETOUR_STEPS = 12

Places = Mapping[str, Step]
KeepClear = Sequence[tuple[str, Strip]]  # each strip, and the robot that will drive on it


@dataclass(frozen=True)
class Move:
    robot: str
    steps: list[Step]  # from where it stands
    leads: bool = False  # the move that the others are made for


@dataclass(frozen=True)
class Manoeuvre:
    moves: list[Move]
    cost: int  # steps that the robots would not have driven anyway


class Jam:
    """A search, limited to `budget` cells visited, for ways to let `leader` go on."""

    def __init__(
        self,
        roads: Roads,
        places: Places,
        radii: Mapping[str, float],
        asked: Mapping[str, Sequence[Step]],
        leader: str,
        pushable: frozenset[str],
        budget: int,
    ) -> None:
        self._roads, self._places, self._radii, self._asked = roads, places, radii, asked
        self._leader, self._pushable, self._allowance, self._budget = leader, pushable, budget, 0
        self._path = [places[leader], *asked[leader]]

    def best(self) -> Manoeuvre | None:
        """The cheapest of: going round; the others making way; backing off to let them out."""
        options = []
        for plans in (self._detours(), self._passes(frozenset()), self._passes(frozenset([self._leader]))):
            self._budget = self._allowance
            options += [Manoeuvre(moves, self._cost(moves)) for moves in islice(plans, 4)]
        return min(options, key=lambda option: option.cost, default=None)

    def _detours(self) -> Iterator[list[Move]]:
        rejoin = self._roads.rejoining(self._path[1:])
        for path in self._spread(self._leader, self._places, frozenset()) if rejoin else ():
            if len(path) > _DETOUR_STEPS:
                return
            if path[-1].cell in rejoin:
                yield [Move(self._leader, path, leads=True)]

    def _passes(self, also_pushable: frozenset[str]) -> Iterator[list[Move]]:
        leader, asked = self._leader, self._path
        keep_clear = [(leader, self._strip(leader, asked[1:]))]
        blockers = self._in_the_way(leader, asked[:2], self._places)
        if not blockers or not self._pushable.issuperset(blockers):
            return
        pushable = self._pushable | also_pushable
        for first, after in self._refuges(blockers[0], keep_clear, self._places, pushable, _REFUGES_TRIED):
            cleared = self._clear(leader, asked[:2], keep_clear, after, self._pushable)
            if cleared and (onward := self._onward(first + cleared[0], cleared[1])):
                yield [*first, *cleared[0], Move(leader, onward, leads=True)]

    def _onward(self, moves: list[Move], places: Places) -> list[Step] | None:
        """The leader's path on as it asked, as far as the others' moves have crossed it."""
        leader, asked = self._leader, self._path
        made = [step for move in moves if move.robot == leader for step in move.steps[1:]]
        path = self._roads.path_back(made, asked, self._spread(leader, places, frozenset()))
        if path is None or self._in_the_way(leader, path, places):
            return None
        crossed = [self._strip(move.robot, move.steps) for move in moves if move.robot != leader]
        for here, step in pairwise(asked[1:]):
            passing = any(strip.touches(here.point, self._radii[leader]) for strip in crossed)
            step = self._roads.next_step(path[-1], step) or step
            if not passing or not self._roads.survey.tiling.is_free(step.cell):
                break
            if self._in_the_way(leader, [here, step], places):
                break
            path.append(step)
        return path

    def _refuges(
        self, robot: str, keep_clear: KeepClear, places: Places, pushable: frozenset[str], tries: int
    ) -> Iterator[tuple[list[Move], Places]]:
        """Ways for a robot to get off `keep_clear`, nearest first, pushing others on if it must."""
        radius, pushable = self._radii[robot], pushable - {robot}
        for through in dict.fromkeys([frozenset[str](), pushable]):
            paths = (
                path
                for path in self._spread(robot, places, through)
                if not any(owner != robot and s.touches(path[-1].point, radius) for owner, s in keep_clear)
            )
            for path in islice(paths, tries if through else min(tries, 2)):
                if through and not self._in_the_way(robot, path, places):
                    continue
                wider = [*keep_clear, (robot, self._strip(robot, path))]
                if cleared := self._clear(robot, path, wider, places, pushable):
                    yield [*cleared[0], Move(robot, path)], {**cleared[1], robot: path[-1]}

    def _clear(
        self, robot: str, path: list[Step], keep_clear: KeepClear, places: Places, pushable: frozenset[str]
    ) -> tuple[list[Move], Places] | None:
        """Move everyone off a robot's path."""
        moves: list[Move] = []
        while blockers := self._in_the_way(robot, path, places):
            if blockers[0] not in pushable or self._budget <= 0:
                return None
            found = next(
                self._refuges(blockers[0], keep_clear, places, pushable, _PUSHED_REFUGES_TRIED), None
            )
            if found is None:
                return None
            moves, places = moves + found[0], found[1]
        return moves, places

    def _spread(self, robot: str, places: Places, through: frozenset[str]) -> Iterator[list[Step]]:
        """Paths over seen floor, shortest first, that touch no robot but those in `through`."""
        tiling, radius = self._roads.survey.tiling, self._radii[robot]
        standing = [self._strip(n, [place]) for n, place in places.items() if n != robot and n not in through]
        start = places[robot]
        queue, seen = deque([[start]]), {start.cell}
        while queue and self._budget > 0:
            path = queue.popleft()
            for cell in tiling.neighbours(path[-1].cell):
                if cell in seen or not tiling.is_free(cell):
                    continue
                longer = [*path, *(self._roads.steps_to(path[-1].point, cell) or ())]
                legs = list(pairwise(step.point for step in longer[len(path) - 1 :]))
                if legs and not any(strip.blocks(*leg, radius) for leg in legs for strip in standing):
                    self._budget -= 1
                    seen.add(cell)
                    queue.append(longer)
                    yield longer

    def _in_the_way(self, robot: str, path: list[Step], places: Places) -> list[str]:
        """The robots that stand on a path, in the order in which they would be met."""
        standing = {name: self._strip(name, [place]) for name, place in places.items() if name != robot}
        met = (
            name
            for a, b in pairwise(path)
            for name, strip in standing.items()
            if strip.blocks(a.point, b.point, self._radii[robot])
        )
        return list(dict.fromkeys(met))

    def _cost(self, moves: list[Move]) -> int:
        total = 0
        for robot in {move.robot for move in moves}:
            cells = [step.cell for move in moves if move.robot == robot for step in move.steps[1:]]
            asked = [step.cell for step in self._asked[robot]]
            if cells[-1] in asked:
                total += max(len(cells) - asked.index(cells[-1]) - 1, 0)
            else:
                total += sum(cell not in asked for cell in cells) * (2 if asked else 1)
        return total

    def _strip(self, robot: str, steps: Sequence[Step]) -> Strip:
        return Strip([step.point for step in steps], self._radii[robot])
