import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from multicap_bt._errors import InputError
from multicap_bt._maps import read_ros_map, read_yaml
from multicap_bt.planners._layout import Frame

SHARED = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).parents[4] / "shared"))
KEYS = {
    "image": "map.png",
    "resolution": "0.05",
    "origin": "[1, 2, 0]",
    "negate": "0",
    "free_thresh": "0.196",
    "occupied_thresh": "0.65",
}
GREYS = np.array([[255, 0, 136], [0, 255, 255]], np.uint8)
DRAWN = [".#?", "#.."]


def read(folder, notes=None, **changes):
    lines = [f"{key}: {value}\n" for key, value in (KEYS | changes).items() if value is not None]
    (folder / "map.yaml").write_text("".join(lines))
    return read_ros_map(read_yaml(folder / "map.yaml"), [] if notes is None else notes)


def drawn(ros_map):
    return ["".join(row) for row in np.select([ros_map.free, ros_map.occupied], [".", "#"], "?")[::-1]]


@pytest.fixture
def folder(tmp_path):
    Image.fromarray(GREYS).save(tmp_path / "map.png")
    return tmp_path


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA", "P"])
@pytest.mark.parametrize("name", ["map.png", "map.tif"])
def test_every_colour_mode_reads_alike(tmp_path, name, mode):
    Image.fromarray(GREYS).convert(mode).save(tmp_path / name)
    assert drawn(read(tmp_path, image=name)) == DRAWN


@pytest.mark.parametrize(
    "content",
    [
        b"P5\n# saved\n3 2\n255\n" + GREYS.tobytes(),
        b"P2\n# saved\n3 2\n# twice\n255\n255 0 136\n0 255 255\n",
        b"P2 3 2 15 15 0 8 0 15 15\n",
        b"P5 3 2 65535\n" + (GREYS.astype(int) * 257).astype(">u2").tobytes(),
    ],
    ids=["binary", "text", "4-bit", "16-bit"],
)
def test_every_form_of_pgm_reads_alike(tmp_path, content):
    (tmp_path / "map.pgm").write_bytes(content)
    assert drawn(read(tmp_path, image="map.pgm")) == DRAWN


def test_bmp_and_4_and_16_bit_png_read_alike(tmp_path):
    Image.fromarray(GREYS).save(tmp_path / "a.bmp")
    Image.fromarray(GREYS).quantize(4).save(tmp_path / "b.png", bits=4)
    Image.fromarray(GREYS.astype(np.uint16) * 257).save(tmp_path / "c.png")
    assert [drawn(read(tmp_path, image=name)) for name in ("a.bmp", "b.png", "c.png")] == [DRAWN] * 3


def test_alpha_stays_out_of_brightness_and_makes_a_pixel_unknown(tmp_path):
    pixels = [[(255, 255, 255, 255), (255, 255, 255, 254), (0, 0, 0, 0), (70, 70, 70, 255)]]
    Image.fromarray(np.array(pixels, np.uint8)).save(tmp_path / "map.png")
    notes = []
    assert drawn(read(tmp_path, notes)) == [".??#"]
    assert "2 pixels are not opaque" in notes[0]


def test_a_transparent_grey_is_unknown(tmp_path):
    Image.fromarray(GREYS).save(tmp_path / "map.png", transparency=0)
    assert drawn(read(tmp_path)) == [".??", "?.."]


@pytest.mark.parametrize("negate", ["1", "true", "True", "yes"])
def test_negate_makes_dark_pixels_free(folder, negate):
    assert drawn(read(folder, negate=negate)) == ["#.?", ".##"]


@pytest.mark.parametrize("negate", ["0", "1"])
def test_raw_mode_takes_percentages_as_they_are(tmp_path, negate):
    Image.fromarray(np.array([[0, 19, 50, 100, 101, 255]], np.uint8)).save(tmp_path / "map.png")
    assert drawn(read(tmp_path, mode="RAW", negate=negate)) == ["..?#??"]


def test_unexplored_grey_stays_unknown_under_a_loose_threshold(tmp_path):
    Image.fromarray(np.array([[204, 205, 206]], np.uint8)).save(tmp_path / "map.png")
    notes = []
    assert drawn(read(tmp_path, notes, free_thresh="0.25")) == [".?."]
    assert "grey 205" in notes[0]


def test_exponents_are_numbers_and_other_keys_are_ignored(folder):
    ros_map = read(folder, resolution="5e-2", origin="[-1e1, 2, 1.5]", saved_by="someone")
    assert (ros_map.resolution, ros_map.frame) == (0.05, Frame(-10, 2, 1.5))


@pytest.mark.parametrize("yaw", ["-nan", "nan", ".nan"])
def test_a_yaw_that_is_not_a_number_is_zero_and_noted(folder, yaw):
    notes = []
    assert read(folder, notes, origin=f"[1, 2, {yaw}]").frame == Frame(1, 2, 0)
    assert "yaw" in notes[0]


@pytest.mark.parametrize("image", ["/home/nobody/maps/map.png", "C:\\Users\\nobody\\map.png"])
def test_an_image_from_another_machine_is_found_beside_the_file(folder, image):
    notes = []
    assert drawn(read(folder, notes, image=image)) == DRAWN
    assert image in notes[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"resolution": None}, "needs `resolution`"),
        ({"resolution": "0"}, "line 2: resolution is '0'"),
        ({"resolution": ".inf"}, "resolution is '.inf'"),
        ({"resolution": "nan"}, "resolution is 'nan'"),
        ({"resolution": "0,05"}, "resolution is '0,05'"),
        ({"origin": "[1, 2]"}, "line 3: origin must be three finite numbers"),
        ({"origin": "[nan, 2, 0]"}, "origin must be three finite numbers"),
        ({"origin": "[1, 2, inf]"}, "origin must be three finite numbers"),
        ({"negate": "2"}, "negate is '2'"),
        ({"free_thresh": "25"}, "from 0 to 1"),
        ({"free_thresh": "0.9"}, "above occupied_thresh"),
        ({"mode": "binary"}, "trinary, scale, raw"),
        ({"image": "absent.png"}, "'absent.png' is missing"),
        ({"image": "[a, b]"}, "one file name"),
        ({"image": "map.yaml"}, "not an image"),
    ],
)
def test_a_bad_key_is_refused_by_name(folder, changes, message):
    with pytest.raises(InputError, match=r"map\.yaml") as refusal:
        read(folder, **changes)
    assert message in str(refusal.value)


@pytest.mark.parametrize("name", ["cut.png", "cut.pgm", "cut.bmp"])
@pytest.mark.parametrize("kept", [0.002, 0.5, 0.95])
def test_a_cut_off_image_is_refused(tmp_path, name, kept):
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (64, 64), np.uint8)).save(tmp_path / name)
    whole = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: int(len(whole) * kept)])
    with pytest.raises(InputError, match=f"{name}: (the image is cut off|not an image)"):
        read(tmp_path, image=name)


@pytest.mark.parametrize("side", [9000, 12_000, 2_000_000])
def test_a_huge_image_is_refused_from_its_header(tmp_path, side):
    (tmp_path / "map.pgm").write_bytes(f"P5 {side} {side} 255\n0".encode())
    with pytest.raises(InputError, match="over the limit of 67,108,864 pixels"):
        read(tmp_path, image="map.pgm")


@pytest.mark.skipif(not (SHARED / "data/ros").is_dir(), reason="set MULTICAP_SHARED to the public maps")
def test_public_maps_agree_with_a_plain_reading_of_their_pixels():
    paths = sorted((SHARED / "data/ros").rglob("*.yaml"))
    assert paths
    for path in paths:
        document = read_yaml(path)
        keys = document.data
        image = path.parent / (Path(keys["image"]).name if keys["image"].startswith("/") else keys["image"])
        with Image.open(image) as opened:
            rgba = np.flipud(opened.convert("RGBA"))
        grey = rgba[..., :3].mean(axis=2)
        if keys.get("mode") == "raw":
            free = grey.round() < 100 * float(keys["free_thresh"])
        else:
            darkness = grey if keys["negate"] == "1" else 255 - grey
            free = (darkness < 255 * float(keys["free_thresh"])) & (grey != 205)
        assert np.array_equal(read_ros_map(document, []).free, free & (rgba[..., 3] == 255)), path
