import os
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer

import multicap_bt
from multicap_bt import InputError
from multicap_bt._explain._why import explain
from multicap_bt._recording._recording import Recording
from multicap_bt._recording._sources import mark_start
from multicap_bt.trees._briefing import COORDINATOR
from tests.recorded import cut_off, field_day

FAULTS = """\
faults:
  - {at: 5, for: 4, kind: lidar_loss, robot: r1}
  - {at: 6, for: 3, kind: robot_restart, robot: r2}
"""


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("field")
    with field_day(folder, FAULTS) as (rehearsal, _):
        for _ in range(150):
            rehearsal.step()
    return folder


def rewrite(source, target, change=lambda _, data: data, **options):
    with source.open("rb") as old, target.open("wb") as new:
        writer, channels = Writer(new, **options), {}
        writer.start("ros2", "another tool")
        for schema, channel, message in make_reader(old).iter_messages(log_time_order=False):
            if channel.id not in channels:
                kind = writer.register_schema(schema.name, schema.encoding, schema.data)
                channels[channel.id] = writer.register_channel(channel.topic, "cdr", kind, channel.metadata)
            writer.add_message(channels[channel.id], message.log_time, change(channel.topic, message.data), 0)
        writer.finish()
    return target


@settings(max_examples=15)
@given(share=st.floats(0.02, 0.999), flips=st.booleans())
def test_a_file_cut_or_damaged_anywhere_reads_like_the_whole_one_up_to_there(faulty_run, share, flips):
    path = cut_off(faulty_run / "run.mcap", faulty_run.parent / "part.mcap", share)
    if flips:
        with path.open("ab") as file:
            file.write(b"\xff" * 64 + (faulty_run / "run.mcap").read_bytes()[file.tell() + 64 :])

    with Recording([faulty_run]) as whole, Recording([path]) as part:
        assert part.end >= share * whole.end - 15
        for station in ("r1", COORDINATOR):
            assert explain(part, station, part.end).path == explain(whole, station, part.end).path


def test_a_growing_file_is_read_on(faulty_run, tmp_path):
    path = cut_off(faulty_run / "run.mcap", tmp_path / "run.mcap", 0.4)
    with Recording([path]) as growing, Recording([faulty_run]) as whole:
        assert not growing.is_finished
        cut_off(faulty_run / "run.mcap", path, 1)
        growing.refresh()

        assert (growing.end, growing.is_finished, growing.events) == (whole.end, True, whole.events)


@pytest.mark.parametrize("options", [{"compression": CompressionType.LZ4}, {"use_chunking": False}])
def test_a_file_that_another_tool_rewrote_opens(faulty_run, tmp_path, options):
    with Recording([rewrite(faulty_run / "run.mcap", tmp_path / "copy.mcap", **options)]) as copy:
        assert explain(copy, "r1", 7).activity == "Wait for devices"


def test_the_files_of_several_machines_share_one_timeline_although_their_clocks_differ(nodes):
    assert sorted(path.name for path in (nodes / "r2").iterdir()) == ["r2.2.mcap", "r2.mcap"]
    with Recording([nodes]) as recording:
        (incident,) = (event for event in recording.events.values() if event.code == "lidar_failed")

        assert recording.end == pytest.approx(14.9, abs=0.15)
        assert explain(recording, "r1", 7).since == pytest.approx(incident.start, abs=0.15)
        assert [explain(recording, "r2", time).mood == "off" for time in (5, 8, 14)] == [False, True, False]
        assert not recording.life_at("r1", 7).boot.relayed


def test_a_rehearsal_over_ros_counts_from_when_its_script_began(nodes, tmp_path):
    for path in nodes.glob("*/*.mcap"):
        shutil.copy(path, tmp_path)
    mark_start(tmp_path, 2.0)

    with Recording([tmp_path]) as recording:
        (incident,) = (event for event in recording.events.values() if event.code == "lidar_failed")
        times = recording.start, incident.start, explain(recording, "r1", 5).since

    assert times == pytest.approx((-2, 3.3, 3.3), abs=0.15)


def test_a_robot_that_was_never_heard_is_placed_by_the_simulated_clock_that_all_share(tmp_path):
    faults = """faults:
      - {at: 0, kind: radio_loss, robot: r2}
      - {at: 2, for: 2, kind: coordinator_restart}
      - {at: 3, for: 3, kind: robot_restart, robot: r2}
    """
    with field_day(tmp_path, faults, simulated=True) as (rehearsal, _):
        for _ in range(80):
            rehearsal.step()

    for place in (tmp_path, tmp_path / "r2"):
        with Recording([place]) as recording:
            assert [life.start for life in recording.lives("r2")] == pytest.approx([0, 6], abs=0.15)
            assert recording.wall is None


def test_the_coordinators_file_alone_shows_each_robots_tree(nodes):
    with Recording([nodes / COORDINATOR]) as recording:
        assert recording.life_at("r1", 7).boot.relayed
        assert "LiDAR" in explain(recording, "r1", 7).causes[0]


def test_a_robots_file_alone_has_its_map_and_replays(nodes):
    with Recording([nodes / "r1"]) as recording:
        assert recording.mapper_at(7, "r1").station == "r1"

    assert multicap_bt.replay(nodes / "r1", "r1") == multicap_bt.Replay("r1", 150, 14.9, None)


def test_what_is_not_a_recording_of_one_mission_is_refused_by_name(faulty_run, nodes, tmp_path):
    def newer(topic, data):
        return data.replace(b'"version":1', b'"version":7') if topic == "/mission" else data

    (tmp_path / "empty").mkdir()
    os.mkfifo(tmp_path / "pipe.mcap")
    for places, words in [
        ([tmp_path / "absent"], "absent: cannot be read"),
        ([tmp_path / "empty"], "empty: there is no recording"),
        ([tmp_path / "pipe.mcap"], "not a file"),
        ([faulty_run / "report.html"], "report.html: this is not an MCAP file"),
        ([rewrite(nodes / "r1/r1.mcap", tmp_path / "new.mcap", newer)], "new.mcap: .* version 7"),
        ([nodes / "r1", faulty_run], "run.mcap: a rehearsal's recording opens alone"),
    ]:
        with pytest.raises(InputError, match=words):
            Recording(places)
