import json
from itertools import chain

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt.sim._rehearsal import Rehearsal, rehearse
from multicap_bt.trees._radio._messages import PROTOCOL, Batch, Header, Report, Stream
from multicap_bt.trees._radio._post import MAX_MESSAGE_BYTES
from tests.scripted import begun, finish, run_until, scripted

SCENARIO = scripted("1...  ...2")


def report(protocol=PROTOCOL, mission="test", sender="r1", sequence=10**6):
    return msgspec.json.encode(Report(header=Header(protocol, mission, sender, 1, sequence), time=0.0))


BAD = {
    "malformed": [b"", b"\xff\xfe", b"[" * 100_000, b'{"type": "Report"}', report()[:-5]],
    "oversized": [b" " * MAX_MESSAGE_BYTES + report()],
    "stale": [report(sequence=1)],
    "other mission": [report(mission="other"), report(sender="r9")],
    "other protocol": [report(protocol=PROTOCOL + 1)],
}


def test_bad_messages_are_counted_and_change_nothing():
    rehearsal = begun(SCENARIO, 2)
    for data in chain(*BAD.values()):
        rehearsal.ether.carry("r1", "coordinator", data)
    record = finish(rehearsal)
    assert record.dropped == {reason: len(messages) for reason, messages in BAD.items()}
    assert np.array_equal(record.poses, rehearse(SCENARIO).poses)


def test_a_flood_is_cut_to_a_bounded_number_a_tick():
    rehearsal = begun(SCENARIO, 1)
    for _ in range(10_000):
        rehearsal.ether.carry("coordinator", "r1", b"x")
    record = finish(rehearsal)
    assert record.dropped["too many"] > 5_000 and record.outcome == "complete"


@pytest.mark.parametrize("data", [b"not zlib", b"x\x01\x03\x00\x00\x00\x00\x01"], ids=["garbage", "empty"])
def test_a_map_batch_that_does_not_decode_is_dropped(data):
    rehearsal = Rehearsal(SCENARIO)
    header = Header(PROTOCOL, "test", "r1", 0, 1)
    bad = Report(header=header, time=0.0, follows=1, pixels=Stream([Batch(1, 0, data)]))
    rehearsal.ether.carry("r1", "coordinator", msgspec.json.encode(bad))
    record = finish(rehearsal)
    assert (record.dropped["malformed"], record.outcome) == (1, "complete")


def leaves(value, path=()):
    items = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else None
    )
    return [path] if items is None else [leaf for key, inner in items for leaf in leaves(inner, (*path, key))]


@settings(max_examples=40)
@given(
    st.sampled_from(["r1", "coordinator"]),
    st.integers(0, 1000),
    st.sampled_from([-7, 2**40, 1e30, None, "x"]),
)
def test_a_message_with_any_one_field_spoilt_raises_in_no_tree(to, which, value):
    rehearsal = begun(SCENARIO, 1.5)
    carry = rehearsal.ether.carry

    def spoil(sender, receiver, data):
        if receiver == to:
            inner = message = json.loads(data)
            paths = leaves(message)
            *parents, key = paths[which % len(paths)]
            for parent in parents:
                inner = inner[parent]
            inner[key], data, rehearsal.ether.carry = value, json.dumps(message).encode(), carry
        carry(sender, receiver, data)

    rehearsal.ether.carry = spoil
    assert [i.text for i in run_until(rehearsal, 2.5).fleet.log.incidents if "raised" in i.text] == []
