import csv
import io
import json
import math
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image, ImageColor

from multicap_bt._report import _canvas
from multicap_bt._report._outputs import write_outputs
from multicap_bt._report._page import _borders
from multicap_bt._report._picture import draw_coverage
from multicap_bt._report._results import Results, duration, percent, summarise
from multicap_bt.planners._layout import Frame
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._scenario import Contact
from tests.sim.drawn_runs import drawn_run

AWKWARD = '<b>$\\frac{$ "a",100% 倉庫'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def findings_of(run, name="hall", notes=()):
    return Results(name, notes, *run, measure(*run))


def write(folder, results):
    write_outputs(folder, results, summarise(results))


def places_of(colour, png):
    """Rows and columns of a colour, leaving out the legend on the right."""
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))[:, :-345]
    return np.argwhere((pixels == ImageColor.getrgb(colour)).all(axis=2))


def test_the_trajectory_lists_every_robot_at_every_time_to_a_tenth_of_a_millimetre(tmp_path):
    write(tmp_path, findings_of(drawn_run("...", [(0.5, 0.5), (0.6, 0.5)], [(2.51234567, 0.5)])))

    assert (tmp_path / "trajectory.csv").read_text().splitlines() == [
        "t,robot,x,y,yaw",
        "0.000,r1,0.5000,0.5000,0.0000",
        "0.000,r2,2.5123,0.5000,0.0000",
        "0.100,r1,0.6000,0.5000,0.0000",
        "0.100,r2,2.5123,0.5000,0.0000",
    ]


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_users_words_stay_text_in_every_file(tmp_path):
    contacts = (Contact(0.0, AWKWARD, None),)
    run = drawn_run("..", [(0.5, 0.5)], names=[AWKWARD], reason=AWKWARD, contacts=contacts)

    write(tmp_path, findings_of(run, name=AWKWARD, notes=(AWKWARD,)))

    page = Page(tmp_path / "report.html")
    assert "b" not in page.tags
    assert f"{AWKWARD} touched a wall" in page.text
    with (tmp_path / "trajectory.csv").open(encoding="utf-8") as file:
        assert [row["robot"] for row in csv.DictReader(file)] == [AWKWARD]


def test_the_report_needs_no_other_file_and_says_what_was_left(tmp_path):
    run = drawn_run("...#.", [(0.5, 0.5), (1.5, 0.5)], outcome="incomplete", reason="Time ran out.")

    write(tmp_path, findings_of(run, notes=("Chose one robot.",)))

    page = Page(tmp_path / "report.html")
    assert page.links
    assert all(link.startswith(("data:", "#")) for link in page.links)
    for words in ("Time ran out.", "66.7%", "Not reached before the end", "(2.5, 0.5)", "Chose one robot."):
        assert words in page.text
    assert "times the bound" not in page.text


def test_a_run_with_no_bound_is_still_strict_json():
    summary = summarise(findings_of(drawn_run(".", [(0.5, 0.5)])))

    assert json.loads(json.dumps(summary, allow_nan=False))["time_over_bound"] is None


@pytest.mark.parametrize(
    ("yaw", "down", "right"), [(0, 0, 1), (math.pi / 2, -1, 0), (-0.75 * math.pi, 1, -1)]
)
def test_the_picture_is_drawn_in_the_map_frame(yaw, down, right):
    results = findings_of(drawn_run("x...", [(1.5, 0.5), (2.5, 0.5)], frame=Frame(100, -50, yaw)))

    png = draw_coverage(results, _canvas.paint(results))

    zone_to_missed = places_of(_canvas.MISSED, png).mean(axis=0) - places_of(_canvas.ZONE, png).mean(axis=0)
    assert np.sign((zone_to_missed / 100).round()).tolist() == [down, right]


def test_the_picture_is_cropped_to_the_building_and_not_the_free_space_around_it():
    drawing = """
        ..........
        ....####..
        ....#..#..
        ....####..
        ..........
    """
    canvas = _canvas.paint(findings_of(drawn_run(drawing, [(5.5, 2.5)], by_cell=False)))

    assert canvas.base.bounds == pytest.approx((5, 2, 7, 3), abs=0.1)


def test_sixty_four_robots_each_get_a_colour_and_a_path(tmp_path):
    results = findings_of(drawn_run("........ " * 8, *([(x + 0.5, y + 0.5)] for x, y in np.ndindex(8, 8))))

    write(tmp_path, results)

    assert len(set(_canvas.paint(results).colours)) == 64
    assert Page(tmp_path / "report.html").tags.count("figure") == 64


def test_subareas_are_outlined_in_straight_runs():
    assert _borders(np.array([[0, 0, 1, -1]])) == "M0 0H3M0 1H3M0 0V1M2 0V1M3 0V1"


def test_nearly_all_is_never_shown_as_all():
    assert (percent(0.99999), percent(1.0)) == ("99.9%", "100%")


def test_times_read_as_a_person_would_say_them():
    assert [duration(s) for s in (4.25, 119.7, 3725)] == ["4.2 s", "2 min 00 s", "1 h 02 min 05 s"]


def test_driving_over_swept_floor_is_drawn_apart_from_sweeping():
    route = [(0.5, 0.5), (6.5, 0.5), (0.5, 0.5), (0.5, 2.5)]
    canvas = _canvas.paint(findings_of(drawn_run("....... " * 3, route, by_cell=False)))

    out, up = canvas.strokes[0]
    assert out[:, 0].max() == pytest.approx(6.5) and out[-1, 0] > 5.9
    assert up[0, 0] < 1.1 and up[-1] == pytest.approx((0.5, 2.5))


def test_a_long_floor_gets_a_larger_picture_so_that_its_lanes_stay_apart():
    def width(cells):
        results = findings_of(drawn_run("." * cells, [(0.5, 0.5)], by_cell=False))
        return Image.open(io.BytesIO(draw_coverage(results, _canvas.paint(results)))).width

    assert width(10) < 16 * 150 < width(150)


def test_the_picture_of_a_wide_map_ends_just_below_its_legend():
    results = findings_of(drawn_run("." * 30, [(0.5, 0.5)]))
    picture = np.array(Image.open(io.BytesIO(draw_coverage(results, _canvas.paint(results)))))
    blank_rows = (picture != 255).any(axis=(1, 2))[::-1].argmax()
    assert 5 < blank_rows < 50
