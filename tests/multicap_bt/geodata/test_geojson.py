import json
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from multicap_bt._errors import InputError
from multicap_bt._maps import Datum, pixel_polygons
from tests.drawings import regions

DELFT = Datum(52.0, 4.0)


def square(x, y, side):
    ring = [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]
    return {"type": "Polygon", "coordinates": [ring]}


def collection(**geometries):
    features = [{"type": "Feature", "properties": {"Name": k}, "geometry": g} for k, g in geometries.items()]
    return {"type": "FeatureCollection", "features": features}


@pytest.fixture
def read(tmp_path):
    def read(content, names=(), units=None, datum=None, encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps(content, indent=1, ensure_ascii=False)
        (tmp_path / "site.geojson").write_text(text, encoding, newline="\r\n")
        return regions(tmp_path / "site.geojson", "zone", datum, name=list(names), units=units).zone[0].shape

    return read


def test_every_kind_of_area_is_read_and_heights_are_dropped(read):
    tower = {"type": "MultiPolygon", "coordinates": [[[[9, 0, 5], [11, 0, 5], [9, 2, 5]]]]}
    group = {"type": "GeometryCollection", "geometries": [square(1, 0, 2), tower]}
    assert read(collection(a=square(0, 0, 2), b=group, unplaced=None)).area == 8


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_features_are_picked_by_name_in_any_letter_case(read, encoding):
    site = collection(Café=square(0, 0, 2), hall=square(5, 0, 3), post={"type": "Point"})
    assert read(site, ["CAFÉ"], encoding=encoding).bounds == (0, 0, 2, 2)
    with pytest.raises(InputError, match=r"no feature is named 'bar'\. The names include 'Café', 'hall'"):
        read(site, ["bar"], encoding=encoding)


def test_degrees_become_the_metres_that_the_ellipsoid_gives(read):
    # A degree of longitude is 68,678 m at 52° on WGS 84, and one of latitude 111,267 m.
    field = square(4, 52, 0.001)
    assert read(field, datum=DELFT).bounds == pytest.approx((0, 0, 68.678, 111.267), abs=0.002)
    facing_north = Datum(52, 4, math.pi / 2, (1000, 0))
    assert read(field, datum=facing_north).bounds == pytest.approx((1000, -68.678, 1111.267, 0), abs=0.002)


@pytest.mark.parametrize("datum", [Datum(-33.9, 151.2, 2, (5, 7)), Datum(-16.8, 179.9999), Datum(78.2, 15.6)])
def test_metres_come_back_from_degrees_within_a_millimetre(datum):
    points = np.array([[0, 0], [3000, -4000], [-12.5, 800]])
    assert datum.to_metres(datum.to_degrees(points)) == pytest.approx(points, abs=1e-3)


def test_stated_units_settle_what_is_ambiguous(read):
    assert read(square(4, 52, 0.1), units="metres").area == pytest.approx(0.01)
    assert read(square(0, 0, 2) | {"units": "metres"}, datum=DELFT).area == 4


def crs(name):
    return {"crs": {"type": "name", "properties": {"name": name}}}


@pytest.mark.parametrize(
    ("content", "datum", "message"),
    [
        (square(4, 52, 0.001), None, "look like longitude and latitude"),
        (square(4, 52, 1) | crs("urn:ogc:def:crs:OGC:1.3:CRS84"), None, "Add area.datum"),
        (square(5e5, 6e6, 9) | crs("urn:ogc:def:crs:EPSG::32631"), DELFT, "not within 50 km"),
        (square(52, 4, 0.001), DELFT, "seem swapped"),
        (square(0, 0, 5), DELFT, "not within 50 km"),
        (square(-176, -52, 0.001), DELFT, "not within 50 km"),
        (collection(fence={"type": "Point"}), None, "'fence' is a 'Point', which has no area"),
        (collection(), None, "holds no polygon"),
        ({"type": "Polygon", "coordinates": [[[0, 0], [3, 3], [3, 0], [0, 3]]]}, None, "Self-intersection"),
        ({"type": "Polygon", "coordinates": [[0, 0], [3, 3], [3, 0]]}, None, "faulty coordinates"),
        (square(math.nan, 0, 1), None, "faulty coordinates"),
        ([[0, 0], [3, 3], [3, 0]], None, "not GeoJSON"),
        ('{\n"type": "Polygon",\n', None, "line 3: not valid JSON"),
        pytest.param("[" * 100_000, None, "nested too deeply", id="deep"),
    ],
)
def test_what_is_faulty_or_ambiguous_is_refused_with_its_cause(read, content, datum, message):
    with pytest.raises(InputError, match=r"site\.geojson") as refusal:
        read(content, datum=datum)
    assert message in str(refusal.value)


KINDS = st.sampled_from(["Polygon", "MultiPolygon", "Feature", "FeatureCollection", "GeometryCollection"])
MEMBERS = st.sampled_from(["coordinates", "geometry", "features", "geometries", "properties", "crs", "units"])
ANY_JSON = st.recursive(
    st.none() | st.integers(0, 3) | st.floats() | st.text(max_size=2),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.builds(lambda kind, rest: {"type": kind, **rest}, KINDS, st.dictionaries(MEMBERS, inner))
    ),
    max_leaves=12,
)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(ANY_JSON)
def test_any_json_is_read_or_refused_in_one_line(tmp_path_factory, content):
    (path := tmp_path_factory.getbasetemp() / "any.geojson").write_text(json.dumps(content))
    try:
        assert regions(path, "zone").zone[0].shape.area > 0
    except InputError as error:
        assert "any.geojson" in str(error) and "\n" not in str(error)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(arrays(bool, (6, 7), fill=st.nothing()))
def test_polygons_hold_exactly_their_pixels(pixels):
    shape = shapely.MultiPolygon(list(pixel_polygons(pixels)))
    rows, cols = np.indices(pixels.shape) + 0.5
    assert shape.is_valid and shape.area == pixels.sum()
    assert np.array_equal(shapely.contains_xy(shape, cols, rows), pixels)
