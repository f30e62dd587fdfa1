"""The report of a field day, and the links of every report."""

import html
import json
import re
from urllib.parse import parse_qs, urlsplit

import pytest
from shapely import box

from multicap_bt import InputError, rehearse
from multicap_bt._cli._report import report
from multicap_bt._explain._progress import forecast
from multicap_bt._recording._recording import Recording
from multicap_bt._report._picture import _subtitle
from multicap_bt._report._reported import _results
from tests.areas import corners, write_job
from tests.recorded import field_day
from tests.scripted import run_until

FAULT = "faults: [{at: 5, for: 4, kind: lidar_loss, robot: r1}]\n"


def links(page):
    found = re.findall(r'<a href="([^"]*)">([^<]*)</a>', page)
    return {text: parse_qs(urlsplit(html.unescape(address)).fragment) for address, text in found}


def test_a_field_day_is_reported_from_the_robots_word_and_says_so(tmp_path):
    with field_day(tmp_path, FAULT) as (rehearsal, _):
        run_until(rehearsal, 300)
    report([tmp_path])
    page = (tmp_path / "report.html").read_text()
    link = next(link for text, link in links(page).items() if "LiDAR of r1 failed" in text)

    assert "This is what the robots reported" in page and "This is a simulation" not in page
    assert re.search(r"Covered</dt><dd>100%<small>540.0 m² of 540.0 m²", page) and "Collisions" not in page
    assert link["robot"] == ["r1"] and float(link["t"][0]) == pytest.approx(5.4, abs=0.3)
    assert "r1 ran Wait for devices" in page

    with pytest.raises(InputError, match="already exists"):
        report([tmp_path])
    with pytest.raises(InputError, match="needs the coordinator's recording"):
        report([tmp_path / "r1"])
    report([tmp_path / "coordinator"])
    assert "540.0 m² of 540.0 m²" in (tmp_path / "coordinator/report.html").read_text()


def test_the_picture_of_a_field_day_does_not_say_that_nothing_was_touched(floor_run):
    with Recording([floor_run]) as recording:
        assert "collision" not in _subtitle(_results(recording, floor_run))


def test_on_a_floor_the_robots_word_is_near_the_truth(floor_run, tmp_path):
    report([floor_run], tmp_path / "reported.html")
    covered, within_reach = re.search(
        r"([\d.]+) m² of ([\d.]+) m² within", (tmp_path / "reported.html").read_text()
    ).groups()
    truth = json.loads((floor_run / "summary.json").read_text())

    assert (float(covered), float(within_reach)) == pytest.approx(
        (truth["covered_m2"], truth["coverable_m2"]), rel=0.04
    )


def test_patches_come_largest_first_and_link_to_their_place(floor_run):
    page = (floor_run / "report.html").read_text()
    table = page.partition("The largest patches")[2].partition("</table>")[0]
    areas = [float(area) for area in re.findall(r"([\d.]+) m²</td>", table)]

    assert len(set(areas)) > 2 and areas == sorted(areas, reverse=True)
    assert links(table) and all({"robot", "t", "at"} <= set(link) for link in links(table).values())
    assert "swept" not in page.lower()


def test_zones_and_passes_are_in_the_robots_word_and_in_the_progress(tmp_path):
    beds = {"<near>": box(1, 1, 3, 2), "far": box(4, 0.5, 5, 1.5)}
    zone = [{"corners": corners(bed), "name": name} for name, bed in beds.items()]
    run = rehearse(write_job(tmp_path, box(0, 0, 6, 3), zone=zone, passes=2), out=tmp_path / "run")
    report([run.folder], tmp_path / "reported.html")
    began = run.summary["passes"][1]["began_s"]

    for page in (run.folder / "report.html", tmp_path / "reported.html"):
        text = " ".join(re.sub(r"<[^>]*>", " ", page.read_text()).split())
        assert re.search(r"&lt;near&gt; 2.0+ m² 2.0+ m² (2.0|1.9)\d* m² .* far 1.0+ m²", text)
        assert float(re.search(r"Pass 2 (?:100|9\d\.\d)% begun at ([\d.]+) s", text)[1]) == pytest.approx(
            began, abs=1.2
        )
    with Recording([run.folder]) as recording:
        before, after = (forecast(recording, began + shift) for shift in (-2, 3))
    assert (before.pass_number, after.pass_number, after.passes) == (1, 2, 2)
    assert after.covered < before.covered and before.left > after.left > began / 2
