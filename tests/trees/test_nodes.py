"""Our quick composites against py_trees' own, on random trees."""

import random

from hypothesis import given, settings
from hypothesis import strategies as st
from py_trees import composites, decorators
from py_trees.behaviour import Behaviour
from py_trees.common import OneShotPolicy, ParallelPolicy
from py_trees.trees import BehaviourTree
from py_trees.visitors import VisitorBase

from multicap_bt.trees._nodes import FAILURE, RUNNING, SUCCESS, Action, Condition, Selector, Sequence

LEAVES = st.sampled_from(["condition", "action", "user's"])
USERS = ("memory sequence", "memory selector", "parallel", "inverter", "once")
SHAPES = st.recursive(
    LEAVES,
    lambda shape: (
        st.tuples(st.sampled_from(["sequence", "selector"]), st.lists(shape, max_size=4))
        | st.tuples(st.sampled_from(USERS), st.lists(shape, min_size=1, max_size=3))
    ),
    max_leaves=14,
)
EDITS = st.dictionaries(
    st.integers(1, 10),
    st.tuples(st.sampled_from(["insert", "replace", "prune"]), st.integers(0, 99), SHAPES),
    max_size=3,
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
    if isinstance(shape, tuple) and shape[0] in USERS:
        return users_branch(shape, script, name)
    if isinstance(shape, tuple):
        kinds = (Sequence, Selector) if is_ours else (composites.Sequence, composites.Selector)
        children = [build(child, script, is_ours, f"{name}.{i}") for i, child in enumerate(shape[1])]
        return kinds[shape[0] == "selector"](name, memory=False, children=children)
    if is_ours and shape == "condition":
        return Condition(name, lambda script: (script.answer(name, shape) is SUCCESS, ""), script)
    if is_ours and shape == "action":
        return Action(name, lambda script: (script.answer(name, shape), ""), script)
    return Plain(name, shape, script)


def users_branch(shape, script, name):
    kind, children = (
        shape[0],
        [build(child, script, False, f"{name}.{i}") for i, child in enumerate(shape[1])],
    )
    if kind == "parallel":
        return composites.Parallel(name, ParallelPolicy.SuccessOnAll(), children)
    if kind == "inverter":
        return decorators.Inverter(name, children[0])
    if kind == "once":
        return decorators.OneShot(name, children[0], OneShotPolicy.ON_SUCCESSFUL_COMPLETION)
    return (composites.Selector if "selector" in kind else composites.Sequence)(name, True, children)


class Observer(VisitorBase):
    def initialise(self):
        self.names = []

    def run(self, behaviour):
        self.names.append(behaviour.name)


class Subject:
    def __init__(self, shape, seed, is_ours):
        self.script, self.is_ours, self.observer = Script(seed), is_ours, Observer()
        self.tree = BehaviourTree(build(("selector", [shape]), self.script, is_ours))
        self.tree.add_visitor(self.observer)

    def tick(self):
        self.script.tick, self.script.log = self.script.tick + 1, []
        self.tree.tick()
        nodes = self.tree.root.iterate()
        busy = [node.name for node in nodes if getattr(node, "kind", "") == "user's" and node.is_busy]
        return self.script.log, self.observer.names, self.tree.root.status, busy

    def edit(self, how, parent, shape):
        (parent,) = [node for node in self.tree.root.iterate() if node.name == parent]
        new = build(shape, self.script, self.is_ours, f"new at {self.script.tick}")
        if how == "insert" or not parent.children:
            self.tree.insert_subtree(new, parent.id, self.script.tick % (len(parent.children) + 1))
        elif how == "replace":
            self.tree.replace_subtree(parent.children[0].id, new)
        else:
            self.tree.prune_subtree(parent.children[-1].id)


@settings(max_examples=400)
@given(SHAPES, st.integers(0, 1000), EDITS)
def test_the_same_nodes_are_visited_and_ended_however_the_tree_is_changed(shape, seed, edits):
    ours, theirs = Subject(shape, seed, True), Subject(shape, seed, False)
    for tick in range(12):
        if tick in edits:
            how, number, new = edits[tick]
            parents = [
                node.name for node in ours.tree.root.iterate() if isinstance(node, Sequence | Selector)
            ]
            for subject in ours, theirs:
                subject.edit(how, parents[number % len(parents)], new)
        assert ours.tick() == theirs.tick()
