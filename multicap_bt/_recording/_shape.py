"""A recorded tree, and what one tick's statuses say that it was doing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from multicap_bt._recording._format import NodeEntry
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._nodes import CatchErrors

_MAX_DEPTH = 200


def is_sound(nodes: Sequence[NodeEntry]) -> bool:
    """Whether they are one tree, parents first."""
    depths: list[int] = []
    for number, node in enumerate(nodes):
        if not (0 <= node.parent < number if number else node.parent == -1):
            return False
        depths.append(depths[node.parent] + 1 if number else 0)
    return max(depths, default=0) <= _MAX_DEPTH


@dataclass(frozen=True)
class Decision:
    path: tuple[int, ...]  # from the root to the node that had the last word
    chosen_by: tuple[int, ...]  # the conditions that held on the way
    ruled_out: tuple[int, ...]  # the leaves whose failure let the tick pass over a branch
    steps: tuple[int, ...]  # the actions that came before it in its branch
    activity: str


class Shape:
    def __init__(self, nodes: Sequence[NodeEntry]) -> None:
        self.nodes = nodes
        self.children: list[list[int]] = [[] for _ in nodes]
        for number, node in enumerate(nodes[1:], 1):
            self.children[node.parent].append(number)
        self._decisions: dict[str, Decision] = {}

    def path_to(self, number: int) -> tuple[int, ...]:
        return (*self.path_to(self.nodes[number].parent), number) if number >= 0 else ()

    def addresses(self) -> list[tuple[str, ...]]:
        """A name for each node that still finds it in a tree that has gained or lost others."""
        found: list[tuple[str, ...]] = []
        seen: Counter[tuple[str, ...]] = Counter()
        for node in self.nodes:
            address = (*(found[node.parent] if found else ()), node.name)
            found.append((*address[:-1], f"{node.name} #{seen[address] + 1}") if seen[address] else address)
            seen[address] += 1
        return found

    def decision(self, status: str) -> Decision:
        if status not in self._decisions:
            self._decisions[status] = self._decide(status)
        return self._decisions[status]

    def _decide(self, status: str) -> Decision:
        nodes, path = self.nodes, self.path_to(self._tip(status))
        chosen_by, ruled_out, steps, is_choosing = [], [], [], False
        for parent, child in pairwise(path):
            for earlier in (n for n in self.children[parent] if n < child and status[n] != "-"):
                if nodes[parent].kind == "selector":
                    ruled_out += self._refusals(earlier, status)
                elif nodes[earlier].kind == "condition":
                    chosen_by.append(earlier)
                elif is_choosing and nodes[last := self.last_ticked(earlier, status)].kind == "action":
                    steps.append(last)
            is_choosing |= nodes[parent].kind == "selector"
        steps += [n for n in [self._asking(status)] if n >= 0 and n not in path]
        if not path:
            return Decision((), (), (), (), "Starting")
        # A branch that a condition opens is named for its purpose, and its leaves only for their means.
        named = nodes[chosen_by[0]].parent if chosen_by else path[-1]
        if not chosen_by and nodes[0].name.lower() == COORDINATOR and status[named] != "R":
            named = path[-2:][0]  # all of its steps are done on each tick, so the last is no better name
        if own := [number for number in path if nodes[number].added]:
            named = next((n for n in path if n >= own[0] and nodes[n].kind != "decorator"), own[0])
        return Decision(path, tuple(chosen_by), tuple(ruled_out), tuple(steps), nodes[named].name)

    def _refusals(self, number: int, status: str) -> list[int]:
        """The leaves by which a branch failed: those of each choice, and the last of a sequence."""
        ticked = [child for child in self.children[number] if status[child] != "-"]
        if status[number] == "R" or (self.nodes[number].kind == "selector" and not ticked):
            return []
        deciding = ticked if self.nodes[number].kind == "selector" else ticked[-1:]
        return [leaf for child in deciding for leaf in self._refusals(child, status)] if ticked else [number]

    def _tip(self, status: str) -> int:
        """The running node or, if none is, the last one that a selector chose."""
        if (running := status.rfind("R")) >= 0:
            is_for_a_branch = "errand" in self.nodes[running].reads and self._asking(status) >= 0
            return self._asking(status) if is_for_a_branch else running
        ticked = [number for number, letter in enumerate(status) if letter != "-"]
        for number in reversed(ticked):
            if self._has_caught(number, status):
                return number
        for number in reversed(ticked):
            if any(self.nodes[above].kind == "selector" for above in self.path_to(number)[:-1]):
                return number
        return ticked[-1] if ticked else -1

    def _asking(self, status: str) -> int:
        """The last running node of a user's branch, or -1."""
        running = [number for number, letter in enumerate(status) if letter == "R"]
        return next((n for n in reversed(running) if any(self.nodes[a].added for a in self.path_to(n))), -1)

    def _has_caught(self, number: int, status: str) -> bool:
        """Whether this catches errors, and its child never finished its tick."""
        return self.nodes[number].name == CatchErrors.title and any(
            status[n] == "-" for n in self.children[number]
        )

    def last_ticked(self, number: int, status: str) -> int:
        ticked = [child for child in self.children[number] if status[child] != "-"]
        return self.last_ticked(ticked[-1], status) if ticked else number
