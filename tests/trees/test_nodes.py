"""Our quick composites against py_trees' own, on random trees."""

import random

from hypothesis import given, settings
from hypothesis import strategies as st
from py_trees import composites
from py_trees.behaviour import Behaviour

from multicap_bt.trees._nodes import FAILURE, RUNNING, SUCCESS, Action, Condition, Selector, Sequence

SHAPES = st.recursive(
    st.sampled_from(["condition", "action", "user's"]),
    lambda shape: st.tuples(
        st.sampled_from(["sequence", "selector"]), st.lists(shape, min_size=1, max_size=4)
    ),
    max_leaves=14,
)


class Script:
    """What each leaf answers on each tick, and a log of who was asked."""

    def __init__(self, seed):
        self.seed, self.tick, self.log = seed, 0, []

    def answer(self, name, kind):
        self.log.append(name)
        choices = [SUCCESS, FAILURE] if kind == "condition" else [SUCCESS, FAILURE, RUNNING]
        return random.Random(f"{self.seed} {self.tick} {name}").choice(choices)


class Plain(Behaviour):
    def __init__(self, name, kind, script):
        super().__init__(name)
        self.kind, self.script, self.is_busy = kind, script, False

    def initialise(self):
        self.is_busy = True

    def update(self):
        return self.script.answer(self.name, self.kind)

    def terminate(self, new_status):
        self.is_busy = False


def build(shape, script, is_ours, name="n"):
    if isinstance(shape, tuple):
        kinds = (Sequence, Selector) if is_ours else (composites.Sequence, composites.Selector)
        children = [build(child, script, is_ours, f"{name}.{i}") for i, child in enumerate(shape[1])]
        return kinds[shape[0] == "selector"](name, memory=False, children=children)
    if is_ours and shape == "condition":
        return Condition(name, lambda script: (script.answer(name, shape) is SUCCESS, ""), script)
    if is_ours and shape == "action":
        return Action(name, lambda script: (script.answer(name, shape), ""), script)
    return Plain(name, shape, script)


def observe(root, script):
    script.tick, script.log = script.tick + 1, []
    visited = {node.name: node.status for node in root.tick()}
    busy = [node.name for node in root.iterate() if getattr(node, "kind", "") == "user's" and node.is_busy]
    return script.log, visited, busy


@settings(max_examples=200)
@given(SHAPES, st.integers(0, 1000))
def test_the_same_leaves_run_with_the_same_outcome_and_a_users_leaf_is_ended_when_pre_empted(shape, seed):
    ours, theirs = Script(seed), Script(seed)
    root, reference = build(shape, ours, True), build(shape, theirs, False)
    for _ in range(12):
        log, visited, busy = observe(root, ours)
        assert (log, visited, busy) == observe(reference, theirs)
        assert {node.name for node in root.iterate() if node.status.name != "INVALID"} == set(visited)
        assert root.tip().name == log[-1]
