import numpy as np

import multicap_bt
from tests.sdf import box, model, room


def trajectory(run):
    return np.loadtxt(run.folder / "trajectory.csv", delimiter=",", skiprows=1, usecols=(2, 3))


def test_a_16_ring_lidar_takes_a_robot_under_a_table_and_round_a_low_box(tmp_path):
    table = model("table", box(1, 2, 0.05), "0.5 1 0.7 0 0 0")
    (tmp_path / "site.sdf").write_text(
        room(3, 2, table, model("box", box(0.4, 0.4, 0.15), "2.8 1 0.075 0 0 0"))
    )
    (tmp_path / "m.yaml").write_text(
        "world: site.sdf\nnoise: {range: 0.01}\nrobots: [{start: [1.5, 1, 0], lidar_rings: 16}]"
    )
    run = multicap_bt.rehearse(tmp_path / "m.yaml", out=tmp_path / "run", gazebo=True)
    assert (run.outcome, run.collisions) == ("complete", 0) and run.covered_fraction > 0.96
    assert run.summary["simulator"].startswith("Gazebo 10")
    places = trajectory(run)
    assert places[:, 0].min() < 0.5
    assert 0.2 < np.hypot(*(np.abs(places - (2.8, 1)) - 0.2).clip(0).T).min() < 0.4
    assert multicap_bt.replay(run.folder, "r1").difference is None


def test_a_seed_repeats_exactly_with_faults_on_an_ordinary_site(tmp_path):
    (tmp_path / "hall.map").write_text("type octile\nheight 3\nwidth 5\nmap\n.....\n.....\n.....\n")
    (tmp_path / "m.yaml").write_text(
        "world: hall.map\nsite: ordinary\nlimits: {mission: 8}\n"
        "robots: [{start: [1.5, 1.5, 0]}, {start: [13.5, 7.5, 3], motion: diff}]\n"
        "faults: [{kind: obstacle, at: 1, position: [7.5, 4.5], path: [[7.5, 7.5]]}]"
    )
    runs = [multicap_bt.rehearse(tmp_path / "m.yaml", out=tmp_path / name, gazebo=True) for name in "ab"]
    assert runs[0].path_length_m > 5 and runs[0].collisions == 0
    assert (trajectory(runs[0]) == trajectory(runs[1])).all()
    assert any("site.rolling does not apply" in note for note in runs[0].summary["notes"])
