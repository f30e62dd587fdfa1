import numpy as np
import pytest
from PIL import Image, ImageOps

from multicap_bt._maps import FloorPlan, read_floor_plan

_ORIENTATION, _QUARTER_TURN = 0x0112, 6


def drawing():
    """A wall in the top left corner."""
    greys = np.full((16, 32), 255, np.uint8)
    greys[:8, :8] = 0
    return Image.fromarray(greys)


def walls(path, **plan):
    free = read_floor_plan(path, FloorPlan(0.1, **plan), []).free
    return ["".join(row) for row in np.where(free[4::8, 4::8], ".", "@")[::-1]]


@pytest.mark.parametrize("name", ["plan.png", "plan.jpg", "plan.bmp", "plan.gif", "plan.tif"])
def test_a_plan_reads_alike_in_every_format(tmp_path, name):
    drawing().convert("RGB").save(tmp_path / name)
    assert walls(tmp_path / name) == ["@...", "...."]


def test_a_photograph_is_read_the_way_up_that_it_is_shown(tmp_path):
    exif = Image.Exif()
    exif[_ORIENTATION] = _QUARTER_TURN
    drawing().transpose(Image.Transpose.ROTATE_90).save(tmp_path / "plan.jpg", exif=exif)
    assert walls(tmp_path / "plan.jpg") == ["@...", "...."]


def test_a_tinted_room_needs_a_looser_threshold_and_a_blueprint_needs_negate(tmp_path):
    ImageOps.colorize(drawing(), "black", "#a0c0e0").save(tinted := tmp_path / "tinted.png")
    ImageOps.invert(drawing()).save(dark := tmp_path / "dark.png")
    assert walls(tinted) == ["@@@@", "@@@@"]
    assert walls(tinted, free_thresh=0.4) == walls(dark, negate=True) == ["@...", "...."]


def test_a_margin_that_counts_as_floor_is_noted(tmp_path):
    ImageOps.expand(drawing(), 2, "white").save(tmp_path / "plan.png")
    read_floor_plan(tmp_path / "plan.png", FloorPlan(0.1), notes := [])
    assert "3.6 × 2 m" in notes[0] and "margin" in notes[1]
