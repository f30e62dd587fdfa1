import json
import math
import random
from collections import Counter, defaultdict
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt.sim._computing import SimClock
from multicap_bt.trees._radio._messages import Lease, Orders, Report
from multicap_bt.trees._radio._post import Post
from multicap_bt.trees._radio._relays import MOST_HOPS, ORDINARY_RATE, URGENT_RATE
from multicap_bt.trees._radio._wire import Wire
from tests.worlds import drawn

KEY, OTHER_KEY = bytes(range(32)), bytes(range(1, 33))
BRIEFING = drawn("12345").briefing
ROBOTS = [member.name for member in BRIEFING.team]


class Air:
    """The coordinator and the robots stand in a row, a step apart, and talk as the trees do."""

    def __init__(self, robots=1, reach=math.inf, key=KEY, loss=0.0, seed=0):
        self.clock, self.reach, self.loss, self.chance = SimClock(), reach, loss, random.Random(seed)
        self.row = ["coordinator", *ROBOTS[:robots]]
        self.mail, self.log, self.posts, self.got = defaultdict(list), [], {}, defaultdict(list)
        self.stopped, self.padding = False, dict.fromkeys(self.row, 0)
        for name in self.row:
            self.start(name, key)

    def start(self, name, key=KEY, wired=True):
        def send(to, data):
            data.decode()  # a ROS String carries only text
            self.log.append((name, to, data))
            is_near = to in self.row and abs(self.row.index(to) - self.row.index(name)) <= self.reach
            if is_near and self.chance.random() >= self.loss:
                self.mail[to].append(data)

        radio = SimpleNamespace(send=send, receive=lambda: self.mail.pop(name, []))
        radio = Wire(radio, self.clock, BRIEFING, name, self.chance.randbytes(6), key) if wired else radio
        kind, peers = (Report, ROBOTS) if name == "coordinator" else (Orders, ["coordinator"])
        self.posts[name] = Post(radio, self.clock, kind, BRIEFING.mission_id, name, self.clock.ticks, peers)

    def run(self, seconds):
        self.got.clear()
        for _ in range(round(10 * seconds)):
            self.clock.ticks += 1
            for name, post in self.posts.items():
                self.got[name] += post.receive()
                for to in self.row[1:] if name == "coordinator" else ["coordinator"]:
                    post.send(to, self.message(name, to, post))
        return self

    def message(self, name, to, post):
        if name != "coordinator":
            return Report(header=post.header(), time=self.clock.now())
        cells = [self.chance.randrange(10**9) for _ in range(self.padding[to])]
        lease = Lease(1, cells)
        return Orders(
            header=post.header(), answers=0, echo=0, phase="running", stop=self.stopped, lease=lease
        )

    def heard(self):
        return {report.header.sender for report in self.got["coordinator"]}

    def sent(self, sender, to):
        return [data for one, other, data in self.log if (one, other) == (sender, to)]


@pytest.mark.parametrize("key", [KEY, None])
def test_every_message_arrives_in_a_fraction_of_its_bytes(key):
    air = Air(key=key).run(1)
    air.log.clear()

    air.run(5)

    assert [report.time for report in air.got["coordinator"]] == [(10 + n) / 10 for n in range(50)]
    assert len(air.got["r1"]) == 50 and not air.posts["r1"].dropped
    assert max(map(len, air.sent("r1", "coordinator"))) < 100


@settings(max_examples=12)
@given(st.integers(0, 1000), st.floats(0, 0.5))
def test_the_ends_find_each_other_again_after_loss_outages_and_restarts(seed, loss):
    air = Air(loss=loss, seed=seed).run(2)
    for _ in range(3):
        air.reach = 0
        air.run(air.chance.choice([0.1, 3, 50, 70]))
        if air.chance.random() < 0.5:
            air.start(air.chance.choice(air.row))
        air.reach, air.loss = 1, 0.0
        air.run(1.5)
        assert air.got["r1"] and air.got["coordinator"]
        air.loss = loss
    assert not any(post.alarm for post in air.posts.values())


@given(st.data())
def test_no_altered_frame_is_passed_on(data):
    air = Air().run(1)
    air.reach = 0
    genuine = bytearray(air.run(0.1).sent("coordinator", "r1")[-1])
    # The hop comes first, and is each relay's to change. The last characters hold spare bits.
    place = data.draw(st.integers(5, len(genuine) - 4))
    genuine[place] ^= data.draw(st.integers(1, 127))
    air.mail["r1"] = [bytes(genuine)]

    assert air.posts["r1"].receive() == []
    assert air.posts["r1"].dropped.keys() <= {"forged", "unsigned"} and air.posts["r1"].alarm


@given(
    st.binary(max_size=200),
    st.sampled_from([b"", b"~", b"!", b"!forged:", b"{"]),
    st.sampled_from([KEY, None]),
)
def test_noise_is_counted_and_does_no_harm(noise, start, key):
    air = Air(key=key).run(1)
    air.mail["r1"].append(start + noise)

    assert len(air.run(1).got["r1"]) == 10
    assert air.posts["r1"].dropped.total() == 1 or not start + noise


@pytest.mark.parametrize(
    "restarted", [[], ["r1"], ["r1", "coordinator"]], ids=["this run", "a restart", "a new run"]
)
def test_what_was_recorded_from_the_air_is_never_obeyed(restarted):
    air = Air()
    air.stopped = True
    recorded = air.run(3).sent("coordinator", "r1")
    air.stopped = False
    for name in restarted:
        air.start(name)
    air.run(12)

    air.mail["r1"] += recorded

    assert not any(orders.stop for orders in air.run(1).got["r1"]) and len(air.got["r1"]) == 10
    assert air.posts["r1"].dropped["replayed"] >= 25
    assert (
        air.posts["r1"].recent_alarm(air.clock.now())
        == "one in the name of coordinator was a replay of an old one"
    )


def test_a_message_that_was_held_back_for_a_minute_is_refused():
    air = Air().run(1)
    air.reach = 0
    withheld = air.run(0.3).sent("coordinator", "r1")[-1]
    air.run(61).mail["r1"] = [withheld]

    assert air.posts["r1"].receive() == [] and air.posts["r1"].dropped["replayed"] == 1


@pytest.mark.parametrize(
    ("key", "wired", "reason"),
    [(OTHER_KEY, True, "forged"), (None, True, "unsigned"), (None, False, "unsigned")],
)
def test_a_node_without_the_key_is_refused_by_name(key, wired, reason):
    air = Air(robots=2)
    air.start("r2", key, wired)

    assert air.run(3).heard() == {"r1"} and not air.got["r2"]
    assert air.posts["coordinator"].dropped.keys() == {reason}
    air.mail["coordinator"] = [b'{"glimpse":1}'] * (reason == "unsigned")  # which names no sender
    air.posts["coordinator"].receive()
    assert "in the name of r2" in air.posts["coordinator"].alarm.text


@pytest.mark.parametrize("old", ["r1", "coordinator"])
@pytest.mark.parametrize("after", [0, 2], ids=["from the start", "as a replacement"])
def test_with_no_key_it_speaks_plainly_to_a_node_of_the_first_release(old, after):
    air = Air(key=None).run(after)
    air.start(old, wired=False)
    air.run(3).log.clear()

    air.run(2)

    assert len(air.got["r1"]) == len(air.got["coordinator"]) == 20
    assert all(json.loads(data)["header"] for *_, data in air.log)


@pytest.mark.parametrize("key", [KEY, None])
def test_robots_pass_messages_along_a_row_for_a_bounded_number_of_hops(key):
    air = Air(robots=5, reach=1, key=key).run(6)

    assert air.run(2).heard() == set(ROBOTS[: MOST_HOPS + 1])
    assert [len(air.got[name]) > 15 for name in ROBOTS] == [True] * (MOST_HOPS + 1) + [False]
    assert not any(post.alarm for post in air.posts.values())


def test_nothing_is_relayed_while_the_direct_link_holds():
    air = Air(robots=3).run(2)
    air.log.clear()

    assert all("coordinator" in (sender, to) for sender, to, _ in air.run(2).log)


def test_a_stop_gets_through_a_relay_that_has_no_room_for_anything_else():
    air = Air(robots=3, reach=1).run(4)
    air.padding["r2"] = 400
    air.run(4).log.clear()

    air.run(5)
    relayed = Counter()
    for sender, to, data in air.log:
        relayed[sender] += len(data) * (to != "coordinator") / 5
    assert ORDINARY_RATE / 2 < relayed["r1"] < 1.3 * (ORDINARY_RATE + URGENT_RATE)
    air.stopped = True
    assert any(orders.stop for orders in air.run(0.5).got["r3"])


def test_a_lossy_link_gets_fewer_reports_but_every_glimpse():
    air = Air(loss=0.3).run(10)
    air.loss, radio = 0.0, air.posts["r1"]._radio
    air.log.clear()

    for _ in range(10):
        air.run(0.1)
        radio.send("coordinator", b'{"glimpse":1}')
    air.run(0.1)

    assert air.posts["coordinator"].dropped["malformed"] == 10  # as no recorder takes them out here
    assert len(air.sent("r1", "coordinator")) < 10 + 8


def test_a_radio_that_knows_only_the_coordinators_address_still_serves():
    sent = []
    radio = SimpleNamespace(send=lambda to, data: {"coordinator": sent}[to].append(data))
    wire = Wire(radio, SimClock(), BRIEFING, "r1", bytes(6), KEY)

    wire.send("coordinator", b"{}")

    assert len(sent) == 1
