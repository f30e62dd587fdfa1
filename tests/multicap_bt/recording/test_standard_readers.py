"""Other people's readers decode a recording, and find in it what really happened."""

import csv
import json
import math
import re
from collections import defaultdict

import numpy as np
import pytest
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

import multicap_bt

HUMBLE = get_typestore(Stores.ROS2_HUMBLE)


@pytest.fixture(scope="module")
def topics(faulty_run):
    found = defaultdict(list)
    with AnyReader([faulty_run / "run.mcap"]) as reader:
        for connection, stamp, data in reader.messages():
            found[connection.topic].append((stamp / 1e9, reader.deserialize(data, connection.msgtype)))
    return found


def test_mcap_reads_every_message_and_each_is_the_standard_type_of_its_name(faulty_run, topics):
    with (faulty_run / "run.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        messages = list(reader.iter_messages())
        assert reader.get_header().profile == "ros2"
        for schema in reader.get_summary().schemas.values():
            for name, (_, fields) in get_types_from_msg(schema.data.decode(), schema.name).items():
                assert fields == HUMBLE.fielddefs[name][1]

    assert len(messages) == sum(map(len, topics.values()))
    for schema, _, message in {channel.id: (s, channel, m) for s, channel, m in messages}.values():
        decoded = HUMBLE.deserialize_cdr(message.data, schema.name)
        assert bytes(HUMBLE.serialize_cdr(decoded, schema.name)) == message.data


def test_tf_follows_the_true_trajectory(faulty_run, topics):
    with (faulty_run / "trajectory.csv").open() as file:
        truth = {(round(float(row["t"]), 1), row["robot"]): row for row in csv.DictReader(file)}
    links = [(t, link) for t, tf in topics["/tf"] for link in tf.transforms if link.header.frame_id == "map"]

    assert {link.child_frame_id for _, link in links} == {"r1/base_link", "r2/base_link"}
    for time, link in links:
        row, place = truth[round(time, 1), link.child_frame_id.partition("/")[0]], link.transform.translation
        assert math.dist((place.x, place.y), (float(row["x"]), float(row["y"]))) < 0.25


def test_a_scan_shows_the_corner_in_which_the_robot_starts(topics):
    _, scan = topics["/r1/scan"][0]
    angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))

    def towards(angle):
        return scan.ranges[np.cos(angles - angle).argmax()]

    assert scan.header.frame_id == "r1/laser"
    assert (towards(math.pi), towards(-math.pi / 2)) == pytest.approx((1.5, 1.5), abs=0.05)
    assert towards(0) == math.inf


def test_the_last_maps_show_the_walls_and_every_cell_covered(topics):
    floor, covered = (topics[f"/coordinator/{name}"][-1][1] for name in ("map", "coverage"))

    def at(x, y):
        return floor.data[int(y / floor.info.resolution) * floor.info.width + int(x / floor.info.resolution)]

    assert (at(1.5, 1.5), at(12.1, 19.5)) == (0, 100)
    assert np.count_nonzero(covered.data == 100) == 60


def test_paths_tours_faults_and_fleet_messages_are_there(topics):
    def parsed(topic):
        return [entry for _, message in topics[topic] for entry in json.loads(message.data)]

    for topic in ("/r1/path", "/r2/tour"):
        assert any(len(path.poses) > 1 for _, path in topics[topic])
    assert {"lidar_failed", "imu_failed"} <= {event["code"] for event in parsed("/coordinator/events")}
    sent = {(each["message"]["type"], each["to"]) for each in parsed("/radio")}
    assert sent >= {("Report", "coordinator"), ("Orders", "r1"), ("Orders", "r2")}


def test_any_robots_name_gives_valid_topics_of_its_own(tmp_path):
    names = ["1", "Jürgen", "a-b", "a.b"]
    (tmp_path / "hall.map").write_text("type octile\nheight 1\nwidth 5\nmap\n.....\n")
    mission = {"world": "hall.map", "robots": [{"name": name} for name in names]}
    (tmp_path / "mission.yaml").write_text(json.dumps(mission))

    multicap_bt.rehearse(tmp_path / "mission.yaml", out=tmp_path / "run")

    with (tmp_path / "run/run.mcap").open("rb") as file:
        topics = [channel.topic for channel in make_reader(file).get_summary().channels.values()]
    assert len(set(topics)) == len(topics) and sum(topic.endswith("/scan") for topic in topics) == 4
    assert all(re.fullmatch(r"(/[A-Za-z][A-Za-z0-9_]*)+", topic) for topic in topics)
