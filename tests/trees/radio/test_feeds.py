import random
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.trees._radio._batches import BadBatch, are_absent, decode, distinct, encode
from multicap_bt.trees._radio._feeds import Feed
from multicap_bt.trees._radio._messages import Batch, Stream


@given(st.integers(0, 10_000))
def test_a_copy_catches_up_through_loss_repeats_and_reordering(seed):
    chance, rng = random.Random(seed), np.random.default_rng(seed)
    original, copy = np.zeros(40_000, np.uint8), np.zeros(40_000, np.uint8)
    sender, receiver, in_flight = (
        Feed(original.__getitem__, len(original)),
        Feed(copy.__getitem__, len(copy)),
        [],
    )
    for tick in range(300):
        if tick < 60:
            ids = rng.integers(0, len(original), 30_000 if tick == 5 else 20)
            original[ids] = rng.integers(0, 256, len(ids))
            sender.mark(ids)
        in_flight = [*in_flight[-5:], sender.stream()]
        if chance.random() < 0.6:
            for ids, values in receiver.take(chance.choice(in_flight)):
                copy[ids] = values
        if chance.random() < 0.6:
            sender.take(receiver.stream())
    assert sender.is_drained
    assert np.array_equal(original, copy)


@given(st.dictionaries(st.integers(0, 2**32 - 1), st.integers(0, 255), min_size=1))
def test_a_batch_gives_back_its_entries(entries):
    ids, values = np.array(sorted(entries.items())).T
    decoded = decode(encode(ids.copy(), values.astype(np.uint8)), 2**32)
    assert dict(zip(*decoded, strict=True)) == entries


@given(*[st.lists(st.integers(0, 20)).map(lambda ids: np.array(ids, np.int64))] * 2)
def test_ids_are_joined_and_compared_as_sets(some, others):
    assert distinct([some, others]).tolist() == sorted({*some, *others})
    some, others = np.unique(some), np.unique(others)
    assert some[are_absent(some, others)].tolist() == sorted({*some} - {*others})


@pytest.mark.parametrize(
    "data",
    [b"noise", zlib.compress(b"abc"), zlib.compress(b"\xff\xff\xff\xff\x01"), zlib.compress(bytes(10**7))],
    ids=["not compressed", "cut off", "beyond the array", "too large"],
)
def test_a_bad_batch_is_refused_and_not_acknowledged(data):
    feed = Feed(np.zeros, 10)
    with pytest.raises(BadBatch):
        feed.take(Stream([Batch(1, 0, data)]))
    assert feed.stream().received == 0


def test_changes_that_cross_on_the_air_settle_on_the_overruling_ends_value():
    ours, theirs = np.array([1], np.uint8), np.array([2], np.uint8)
    coordinator, robot = Feed(ours.__getitem__, 1, overrules=True), Feed(theirs.__getitem__, 1)
    coordinator.mark([0])
    robot.mark([0])
    down, up = coordinator.stream(), robot.stream()
    for array, changes in ((ours, coordinator.take(up)), (theirs, robot.take(down))):
        for ids, values in changes:
            array[ids] = values
    assert (ours[0], theirs[0]) == (1, 1)


@given(st.integers(0, 1000), st.integers(300, 3000))
def test_a_copy_catches_up_over_a_link_that_drops_long_messages(seed, longest):
    rng = np.random.default_rng(seed)
    original, copy = rng.integers(1, 3, 3000).astype(np.uint8), np.zeros(3000, np.uint8)
    original[:1500] = rng.integers(0, 256, 1500)
    sender, receiver = Feed(original.__getitem__, len(original)), Feed(copy.__getitem__, len(copy))
    sender.mark(np.arange(len(original)))
    for _ in range(400):
        stream = sender.stream()
        if sum(len(batch.data) for batch in stream.batches) <= longest or rng.random() < 0.02:
            for ids, values in receiver.take(stream):
                copy[ids] = values
        if rng.random() < 0.7:
            sender.take(receiver.stream())
    assert sender.is_drained and not sender.is_behind
    assert np.array_equal(original, copy)
