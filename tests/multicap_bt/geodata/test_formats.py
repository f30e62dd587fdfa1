"""Each format gives the same field, however it was saved, and stays within its limits."""

import json
import math
import sqlite3
import sys
import zipfile
from contextlib import closing

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt._errors import InputError
from multicap_bt._maps import Datum
from tests.drawings import regions, write_features

DATUM = Datum(-33.9, 151.2)
FIELD = shapely.Polygon([(0, 0), (1200.5, 0), (1200.5, 30.25), (40, 30.25), (40, 80), (0, 80)])
POND = shapely.box(10, 10, 20, 25)


def corners(shape, crs=None):
    points = shapely.get_coordinates(shape)
    if crs is not None:
        transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
        points = np.column_stack(transformer.transform(*DATUM.to_degrees(points).T))
    return points.tolist()


def on_earth(shape, crs=4326):
    return shapely.Polygon(corners(shape, crs))


def is_at(region, shape):
    return shapely.hausdorff_distance(region.shape.boundary, shape.boundary) < 0.005


def kml(*shapes):
    marks = "".join(
        f"<Placemark><name>Pré {number}</name><Polygon><outerBoundaryIs><LinearRing><coordinates>\n"
        + "\n".join(f"{x},{y},0" for x, y in corners(shape, 4326))
        + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>\n"
        for number, shape in enumerate(shapes, 1)
    )
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
    return f"{head}<Document><Folder><name>Farm</name>{marks}</Folder></Document></kml>"


def gis_file(path, crs, layer=None, **shapes):
    wkb = shapely.to_wkb([on_earth(shape, crs) for shape in shapes.values()])
    names = [np.array(list(shapes), object)]
    pyogrio.raw.write(path, wkb, names, ["NAME"], layer=layer, geometry_type="Polygon", crs=f"EPSG:{crs}")
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


SAVED = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
    }
)
CASES = st.sampled_from([str, str.upper, str.lower])


@settings(derandomize=True, max_examples=120, deadline=None)
@given(SAVED, CASES, st.sampled_from(",;\t|"), st.sampled_from(".,"), st.data())
def test_a_table_reads_the_same_however_it_was_saved(tmp_path_factory, saved, case, separator, mark, data):
    titles, crs, spelling = data.draw(
        st.sampled_from(
            [
                (("Longitude (°)", "Latitude (°)"), 4326, "{:.9f}"),
                (("lon_deg", "lat_deg"), 4326, "{:.9f}°"),
                (("X", "Y"), 4326, "{:.9f}"),
                (("x [m]", "y [m]"), None, "{:g}"),
                (("Easting", "Northing"), 32756, "{:,.3f}"),
            ]
        )
    )
    marks = str.maketrans(".,", ",.") if mark == "," else {}
    rows = [["Name", "id", *titles]] + [
        ["Pré", str(number), *(spelling.format(value).translate(marks) for value in point)]
        for number, point in enumerate(corners(FIELD, crs)[: data.draw(st.sampled_from([-1, None]))])
    ]
    order = data.draw(st.permutations(range(4)))
    lines = [separator.join(f'"{row[i]}"' if separator in row[i] else row[i] for i in order) for row in rows]
    lines.insert(data.draw(st.integers(0, len(lines))), data.draw(st.sampled_from(["", separator * 3])))
    title = data.draw(st.sampled_from([[], [f"sep={separator}"], ["Survey of x and y, 3 May", ""]]))
    path = tmp_path_factory.getbasetemp() / "FIELD.CSV"
    path.write_text(case("\n".join(title + lines)), **saved)
    system = {"crs": "EPSG:32756"} if crs == 32756 else {}
    assert is_at(regions(path, datum=DATUM, name="pré", **system).boundary, FIELD)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(SAVED, CASES, st.sampled_from(["kml", "wkt", "geojson"]), st.booleans())
def test_other_text_reads_the_same_however_it_was_saved(tmp_path_factory, saved, case, suffix, is_local):
    text = {
        "kml": kml(FIELD).replace(".", ",").replace('"1,0"', '"1.0"') if is_local else kml(FIELD),
        "wkt": f"Pré (north)\n\n{FIELD.wkt.replace('.', ',')}" if is_local else on_earth(FIELD).wkt,
        "geojson": json.dumps(on_earth(FIELD).__geo_interface__, indent=is_local),
    }[suffix]
    (path := tmp_path_factory.getbasetemp() / f"field.{suffix}").write_text(case(text) + "\n\n", **saved)
    assert is_at(regions(path, datum=DATUM).boundary, FIELD)


def test_angles_may_have_minutes_seconds_and_hemispheres(tmp_path):
    rows = ["lat;lon", "33°54'0\"S;151°12'E", "S 33 53,94;151.2", "-33.899;151° 12' 3.6''"]
    (path := tmp_path / "gps.csv").write_text("\n".join(rows))
    points = np.array([[151.2, -33.9], [151.2, -33.899], [151.201, -33.899]])
    assert is_at(regions(path, datum=DATUM).boundary, shapely.Polygon(DATUM.to_metres(points)))


@pytest.mark.parametrize("named", [True, False])
def test_rows_make_several_polygons_by_a_column_or_by_closing(tmp_path, named):
    rows = [
        f"{name * named},{x},{y}"
        for name, shape in (("lawn", FIELD), ("pond", POND))
        for x, y in corners(shape)[: -1 if named else None]
    ]
    (path := tmp_path / "site.csv").write_text("\n".join(["use,x,y", *rows]))
    assert is_at(regions(path).boundary, FIELD - POND)


def test_a_row_of_units_and_comments_are_passed_over_but_no_corner_is(tmp_path):
    rows = [f"#3 pond,{x},{y}" for x, y in corners(POND)]
    (path := tmp_path / "site.csv").write_text(
        "\n".join(["name,x,y", ",[m],[m]", "# by tape, in May", *rows])
    )
    assert is_at(regions(path, "keep_out", name="#3 pond").keep_out[0], POND)


def test_shapes_that_an_archive_holds_in_another_format_are_noted(tmp_path):
    path, notes = zipped(tmp_path / "farm.zip", {"a.kml": kml(FIELD), "b/ponds.geojson": "{}"}), []
    assert is_at(regions(path, datum=DATUM, notes=notes).boundary, FIELD)
    assert "not read: 'ponds.geojson'" in notes[0]


def test_a_table_may_hold_geometry_as_wkt(tmp_path):
    text = f'WKT,depth\n"SRID=32756;{on_earth(FIELD, 32756)}",0\n"SRID=32756;{on_earth(POND, 32756)}",2.0'
    (path := tmp_path / "site.csv").write_text(text)
    assert is_at(regions(path, "keep_out", DATUM, where={"Depth": "2"}).keep_out[0], POND)


@pytest.mark.parametrize("crs", [4326, 3857, 32756, 7856])
@pytest.mark.parametrize("form", ["shp", "gpkg", "zip", "geojson"])
def test_gis_files_lie_in_the_right_place_in_any_system(tmp_path, form, crs):
    path = gis_file(tmp_path / f"site.{form}".replace("zip", "shp"), crs, a=FIELD, b=POND)
    if form == "zip":
        members = {f"../Farm/{file.name.upper()}": file.read_bytes() for file in tmp_path.iterdir()}
        path = zipped(tmp_path / "site!.zip", members | {"__MACOSX/._site.shp": b"attributes"})
    assert is_at(regions(path, datum=DATUM).boundary, FIELD - POND)
    assert is_at(regions(path, "keep_out", DATUM, name="B").keep_out[0], POND)


def test_every_layer_is_read_in_its_own_system(tmp_path):
    gis_file(path := tmp_path / "farm.gpkg", 32756, "fields", a=FIELD)
    gis_file(path, 3857, "water", b=POND)
    assert is_at(regions(path, datum=DATUM).boundary, FIELD - POND)
    assert is_at(regions(path, datum=DATUM, where={"layer": "fields"}).boundary, FIELD)


def test_a_datum_is_chosen_at_the_south_west_corner_even_across_the_date_line(tmp_path):
    datum, notes = Datum(-16.8, 179.999), []
    found = regions(
        write_features(tmp_path / "a.json", (shapely.transform(FIELD, datum.to_degrees), {})), notes=notes
    )
    assert found.datum == datum and is_at(found.boundary, FIELD) and "Chose area.datum" in notes[0]


def test_a_kmz_is_read_and_selected_by_folder(tmp_path):
    path = zipped(tmp_path / "farm.kmz", {"doc.kml": kml(FIELD, POND), "files/pin.png": b""})
    assert is_at(regions(path, datum=DATUM, where={"folder": "farm"}).boundary, FIELD - POND)


def test_a_plan_keeps_its_exclusions_whatever_it_is_used_for(tmp_path):
    def fence(shape):
        return [point[::-1] for point in corners(shape, 4326)[:-1]]

    circle = {"center": corners(shapely.Point(20, 60), 4326)[0][::-1], "radius": 5}
    fences = [{"inclusion": True, "polygon": fence(FIELD)}, {"inclusion": False, "polygon": fence(POND)}]
    survey = {"complexItemType": "survey", "polygon": fence(shapely.box(0, 0, 30, 30))}
    plan = {"fileType": "Plan", "mission": {"items": [{"type": "SimpleItem"}, survey]}}
    plan["geoFence"] = {"polygons": fences, "circles": [{"inclusion": False, "circle": circle}]}
    (path := tmp_path / "job.plan").write_text(json.dumps(plan))
    forbidden = POND.area + math.pi * 25
    assert regions(path, datum=DATUM).boundary.shape.area == pytest.approx(FIELD.area - forbidden, abs=0.1)
    assert regions(path, "keep_out", DATUM).keep_out[0].shape.covers(shapely.Point(20, 60).buffer(4.9999))
    (zone,) = regions(path, "zone", DATUM).zone
    assert (zone.shape.area, zone.excluded.area) == pytest.approx((900 - POND.area, forbidden), abs=0.1)


def test_a_mower_drives_on_its_navigation_areas_and_mows_only_the_others(tmp_path):
    way, notes = shapely.box(-9, 0, 1, 2), []
    shapes = [(FIELD, {"type": "mow", "name": "Back"}), (way, {"type": "nav"}), (POND, {"type": "obstacle"})]
    shapes.append((shapely.box(1, 50, 2, 51), {"type": "obstacle", "active": False, "name": "tent"}))
    areas = [{"properties": keys, "outline": [{"x": x, "y": y} for x, y in corners(s)]} for s, keys in shapes]
    (path := tmp_path / "map.json").write_text(json.dumps({"areas": areas}))
    found = regions(path, notes=notes)
    assert is_at(found.boundary, (FIELD | way) - POND) and is_at(found.zone[0], FIELD - POND)
    assert found.zone[0].parts[0][0] == "Back" and "'tent'" in str(notes)


SCRIBBLE = np.random.default_rng(0).uniform(0, 99, (5000, 2)).round(2).tolist()
COMB = np.column_stack([np.arange(300), np.arange(300) % 2 * 300])
FAULTY = [
    ("a.csv", "a,b\n1,2", "no header was found"),
    ("a.csv", "x,y\n0,0\n1,5,2,5", "line 3 has more cells"),
    ("a.csv", "x,y\n0,0\nfive,2", "line 3: 'five' is not a coordinate"),
    ("a.csv", 'x,y\n0,0\n"1,500",0\n0,9', "decimals or thousands"),
    ("a.csv", "x (ft),y (ft)\n0,0", "not in metres"),
    ("a.csv", "x,y\nft,ft\n0,0", "line 2: 'ft' is not a coordinate"),
    ("a.csv", "x,y\n#\n#\n" + "1,2\n" * 200_001, "over 200,000 corners"),
    ("a.csv", "," * 2_000_001, "over 2,000,000 cells"),
    ("a.wkt", f"{FIELD} POLYGN ((1 1, 2 2, 2 1))", "is not WKT"),
    ("a.wkt", f"POLYGN ((1 1, 2 2, 2 1))\n{FIELD}", "is not WKT"),
    ("a.wkt", FIELD.wkt[:-1], "never closed"),
    ("a.wkt", "GEOMETRYCOLLECTION(" * 99_000, "nested over 8"),
    ("a.wkt", "SRID=1;" + FIELD.wkt, "'EPSG:1', is not known"),
    ("a.wkt", shapely.Polygon(SCRIBBLE).wkt, "meet in over"),
    ("a.wkt", f"{shapely.LineString(COMB)} {shapely.LineString(COMB[:, ::-1])}", "meet in over 250,000"),
    ("a.json", '{"type": "Polygon", "coordinates": [' + "0," * 200_000 + "0]}", "200,000 corners. Simplify"),
    ("a.csv", "x,y" + ",z" * 900 + "\n1,2" * 3000, "2,000,000 cells. Keep"),
    ("a.kmz", {f"{number}.kml": " " * 2**23 for number in range(3)}, "over 16 MB of KML"),
    ("a.wkt", shapely.LineString([(0, 0), (9, 0)] * 200).wkt, "meet in over 10,000"),
    ("a.wkt", on_earth(FIELD, 32756).wkt, "names no coordinate system"),
    ("a.kml", kml(FIELD, POND).replace("151.2001", "151.2OO1"), "'Pré 2' has faulty coordinates"),
    ("a.kml", kml(FIELD).replace("<Folder>", "<NetworkLink/><Folder>"), "NetworkLink"),
    ("a.kml", '<!DOCTYPE a [<!ENTITY b "c">]><kml/>', "entities"),
    ("a.kml", "<a>" * 99 + "</a>" * 99, "nested over 32"),
    ("a.kml", kml(FIELD)[:-9], "not valid XML"),
    ("a.plan", '{"fileType": "Plan", "geoFence": {"polygons": [{}]}}', "`inclusion` is missing"),
    ("a.json", '{"areas": [{"properties": {"type": "pit"}}]}', "has the type 'pit'"),
    ("a.gpkg", "<OGRVRTDataSource/>", "not a GeoPackage"),
    ("a.shp", "", "a.shx is missing"),
    ("a.kmz", "text", "cannot be unpacked"),
    ("a.zip", {"a.kml": " " * (64 * 2**20 + 1)}, "unpacks to more than the limit of 64 MB"),
    ("a.zip", {str(number): "" for number in range(1001)}, "over 1,000 files"),
    ("a.zip", {"a.shp": "<OGRVRTDataSource/>", "a.shx": ""}, "not a shapefile"),
]


@pytest.mark.parametrize(("name", "content", "message"), FAULTY, ids=[case[2] for case in FAULTY])
def test_what_is_faulty_or_past_a_limit_is_refused_with_its_cause(tmp_path, name, content, message):
    path = tmp_path / name
    zipped(path, content) if isinstance(content, dict) else path.write_text(content, "utf-8")
    with pytest.raises(InputError, match=message):
        regions(path, "keep_out", DATUM)


def test_a_shapefile_that_was_cut_off_loses_no_shape_silently(tmp_path):
    path = gis_file(tmp_path / "site.shp", 4326, a=FIELD, b=POND)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut off"):
        regions(path)


def test_a_layer_that_is_a_view_is_never_run(tmp_path):
    with closing(sqlite3.connect(path := gis_file(tmp_path / "site.gpkg", 4326, a=FIELD))) as database:
        database.executescript("ALTER TABLE site RENAME TO old; CREATE VIEW site AS SELECT * FROM old")
    with pytest.raises(InputError, match="is a view"):
        regions(path)


def test_without_the_extra_one_message_says_what_to_install(tmp_path, monkeypatch):
    paths = [gis_file(tmp_path / f"site.{form}", 32756, a=FIELD) for form in ("gpkg", "geojson")]
    (plain := tmp_path / "site.kml").write_text(kml(FIELD), "utf-8")
    for module in ("pyogrio", "pyproj"):
        monkeypatch.setitem(sys.modules, module, None)
    for path in paths:
        with pytest.raises(InputError, match=r"pip install 'multicap-bt\[gis\]'"):
            regions(path)
    assert is_at(regions(plain).boundary, FIELD)
