import numpy as np
import pytest

from multicap_bt._errors import InputError
from multicap_bt._mission import describe, describe_text, load

SITE = """
area:
  boundary: [[0.2, 0.3], [3.7, 0.3], [3.7, 2.6], [0.2, 2.6]]
  keep_out: [[[2.5, 2], [3, 2], [3, 2.5]]]
robots: [{name: a, start: [1.25, 1.25]}]
"""


@pytest.mark.parametrize("origin", [(0, 0, 0), (-0.37, -0.11, 0), (0.4, -1, 0.3)])
def test_a_machine_without_the_ros_map_has_the_briefing_of_one_with_it(files, origin):
    files.ros("..... " * 5, origin=origin)
    rehearsed = files.load(SITE).scenario.briefing
    files.world.unlink()
    mission = files.load(SITE, field=True)
    briefing = mission.scenario.briefing
    assert (briefing.mission_id, briefing.layout, briefing.team) == (
        rehearsed.mission_id,
        rehearsed.layout,
        rehearsed.team,
    )
    assert np.array_equal(briefing.forbidden, rehearsed.forbidden)
    assert describe(mission)["world"] is None
    assert "not rehearsed" in describe_text(mission)


def test_a_machine_without_the_grid_map_has_the_mission_id_of_one_with_it(files):
    text = "area: {boundary: [[3, 0], [15, 0], [15, 9], [3, 9]]}\nrobots: [{name: a, start: [4.5, 1.5]}]"
    rehearsed = files.load(text).scenario.briefing
    files.world.unlink()
    assert files.load(text, field=True).scenario.briefing.mission_id == rehearsed.mission_id


@pytest.mark.parametrize(
    ("text", "field", "message"),
    [
        ("world: gone.yaml" + SITE, False, "there is no file"),
        ("robots: [{start: [1, 1]}]", True, "area.boundary will do instead"),
        ("world: gone.yaml" + SITE.replace("]}]", "]}, {name: b}]"), True, "every robot needs a start"),
        (SITE.replace("[1.25, 1.25]", "[9, 9]"), True, "robot a"),
    ],
)
def test_a_mission_with_no_world_needs_a_boundary_and_starts_within_it(tmp_path, text, field, message):
    (tmp_path / "site.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "site.yaml", field=field)


def test_a_robots_own_ros_keys_override_the_teams_and_survive_being_written(files):
    mission = files.load("""
ros: {fleet: site, cloud: points, base_frame: "{name}/base", imu: None}
robots:
  - {name: north 1}
  - {name: b, ros: {namespace: /other/, scan: /front/scan, imu: gyro, cmd_vel_stamped: true}}
""")
    north, b = mission.network.wiring("north 1"), mission.network.wiring("b")
    assert mission.network.fleet == "/site"
    assert (north.resolve(north.cloud), north.base_frame) == ("/north_x201/points", "north_x201/base")
    assert (north.imu, north.cmd_vel_stamped) == (None, False)
    assert (b.cloud, b.resolve(b.scan), b.resolve(b.imu)) == (None, "/front/scan", "/other/gyro")
    (files.folder / "again.yaml").write_text(mission.to_yaml(files.folder))
    again = load(files.folder / "again.yaml").network
    assert (again.fleet, again.wiring("north 1"), again.wiring("b")) == ("/site", north, b)


def test_topics_do_not_change_the_mission_id(files):
    ids = {files.load(text).scenario.briefing.mission_id for text in ("", "ros: {scan: front}")}
    assert len(ids) == 1


def test_two_robots_on_one_topic_are_noted(files):
    assert any("r1 and r2 share /cmd_vel" in note for note in files.load("ros: {cmd_vel: /cmd_vel}").notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ros: {scna: front}", "Did you mean 'scan'?"),
        ("robots: [{ros: {cmdvel: go}}]", "Did you mean 'cmd_vel'?"),
        ("robots: [{ros: {fleet: own}}]", "The whole team shares it"),
        ("ros: {fleet: '/{name}'}", "the whole team shares it"),
        ("ros: {scan: front scan}", "is not a ROS name"),
        ("ros: {scan: 2d/scan}", "is not a ROS name"),
        ("ros: {cmd_vel: none}", "cannot be `none`"),
        ("ros: {odom: none}", "the pose is to come from odometry"),
        ("ros: {emergency_stop: none, emergency_stop_required: true}", "it is required"),
        ("ros: {lidar_mount: [0.1, 0, 0]}", "[x, y, z, roll, pitch, yaw]"),
        ("ros: {lidar_mount: [0, 0, 0, 180, 0, 0]}", "6.3"),
        ("ros: {lidar_heights: [1, 0.1]}", "Write the lower one first"),
        ("ros: {pose_source: gps}", "odometry"),
    ],
)
def test_a_wrong_ros_key_is_refused_with_its_mend(files, text, message):
    assert message in files.refusal(text)
