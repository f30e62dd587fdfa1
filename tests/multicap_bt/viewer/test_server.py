import http.client
import json
import socket
from concurrent.futures import ThreadPoolExecutor, wait
from urllib.parse import urlsplit

import numpy as np
import pytest
import shapely

from multicap_bt import InputError
from multicap_bt._viewer import _routes
from multicap_bt._viewer._attach import live_viewer
from multicap_bt._viewer._server import Address, Viewer
from tests.recorded import field_day

STOP = {"do": "command", "verb": "stop"}


def ask(viewer, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", urlsplit(viewer.url).port, timeout=60)
    try:
        data = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, data, headers)
        response = connection.getresponse()
        text = response.read()
        return response.status, json.loads(text) if "json" in response.getheader("Content-Type") else text
    finally:
        connection.close()


@pytest.fixture
def field(tmp_path):
    """A coordinator's viewer, and a way to give it an order while the fleet ticks."""
    with field_day(tmp_path) as (rehearsal, nodes):
        viewer = live_viewer(nodes.recorders["coordinator"], rehearsal.coordinator.runner, Address(port=0))

        def order(body, **headers):
            answer = pool.submit(ask, viewer, "/api/order", body, **headers)
            while not wait([answer], 0.05).done:
                rehearsal.step()
            for _ in range(5):
                rehearsal.step()
            return answer.result()

        with viewer, ThreadPoolExecutor(1) as pool:
            yield viewer, rehearsal, order


def test_only_the_holder_of_the_token_commands_and_only_from_the_page_itself(field):
    viewer, rehearsal, order = field
    key = f"Bearer {viewer.token}"

    for headers in (
        {},
        {"Authorization": "Bearer "},
        {"Authorization": key + "é"},
        {"Authorization": key, "Origin": "http://elsewhere.example"},
        {"Authorization": key, "Origin": "null"},
        {"Authorization": key, "Host": "elsewhere.example"},
    ):
        assert order(STOP, **headers)[0] == 403
    assert rehearsal.fleet.mission.state == "running"

    assert order(STOP, Authorization=key, Origin=viewer.url.rstrip("/")) == (200, {"refusal": None})
    assert rehearsal.fleet.mission.state == "stopped"


def test_orders_that_make_no_sense_are_refused_with_the_reason(field):
    viewer, rehearsal, order = field
    bow_tie = [[0, 0], [4, 4], [4, 0], [0, 4]]

    for body, status, words in [
        ({"do": "inject", "kind": "robot_dead", "robot": "r1"}, 200, "Only a rehearsal"),
        ({"do": "pace", "paused": True}, 200, "Only a rehearsal"),
        (STOP | {"robot": "r9"}, 200, "r1, r2"),
        (STOP | {"verb": "keep_out", "zone": bow_tie}, 200, "cross itself"),
        (STOP | {"verb": "dance"}, 400, "dance"),
        ("[" * 50_000, 400, "not valid"),
        ("x" * 100_000, 413, "size"),
    ]:
        answer = order(body, Authorization=f"Bearer {viewer.token}")
        assert (answer[0], words in str(answer[1])) == (status, True), answer
    assert not rehearsal.fleet.commands.obeyed


def test_a_coordinators_viewer_shows_the_robots_trees_and_ticks_go_on_past_a_stalled_browser(field):
    viewer, rehearsal, _ = field
    with socket.create_connection(("127.0.0.1", urlsplit(viewer.url).port)) as stalled:
        stalled.sendall(b"GET /main.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 200 + b"GET /api/mom")
        for _ in range(50):
            rehearsal.step()

        moments = (ask(viewer, "/api/moment?station=r2")[1] for _ in range(2000))
        moment = next(moment for moment in moments if moment["end"] > 4)

    assert (moment["live"], moment["tree"]["relayed"], moment["why"]["names"][0]) == (True, True, "Robot")


def test_a_live_run_whose_recording_has_stopped_is_not_shown_as_current(field, monkeypatch):
    viewer, *_ = field
    monkeypatch.setattr(_routes, "_STILL_GROWING", 3600)
    assert not ask(viewer, "/api/moment?station=r1")[1]["stalled"]

    monkeypatch.setattr(_routes, "_STILL_GROWING", 0)
    assert ask(viewer, "/api/moment?station=r1")[1]["stalled"]


def test_a_recording_takes_no_commands_and_answers_no_foreign_name(replay):
    assert ask(replay, "/api/order", STOP, Authorization=f"Bearer {replay.token}")[0] == 409
    assert ask(replay, "/api/run", Host="elsewhere.example")[0] == 403
    assert ask(replay, "/api/run", Host="localhost:9000")[0] == 200  # through an SSH tunnel
    assert replay.url.startswith("http://127.0.0.1:")


@pytest.mark.parametrize("path", ["/../_routes.py", "/%2e%2e/_routes.py", "/assets/main.js", "/run.mcap"])
def test_it_serves_nothing_but_its_own_assets(replay, path):
    assert ask(replay, path)[0] == 404


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("moment?station=nobody&t=-5&map=1.x", 200),
        ("moment?station=@world", 200),
        ("moment?station=r1&t=nan", 400),
        ("timeline?start=9&end=3&width=5", 200),
        ("timeline?start=0&end=9&width=0", 400),
        ("seek?station=r1&t=0&forward=true&node=99999", 200),
        ("tree?life=-4", 200),
    ],
)
def test_odd_questions_get_an_answer(replay, query, status):
    assert ask(replay, f"/api/{query}")[0] == status


def test_a_narrow_timeline_is_small_but_keeps_every_spell_of_trouble(replay):
    def band(width):
        return ask(replay, f"/api/timeline?start=0&end=200&width={width}")[1]["bands"][0]

    def troubles(spells):
        return [spell for spell in spells if spell[2] == "trouble"]

    assert len(band(20)) < len(band(10_000)) / 2
    assert troubles(band(20)) == troubles(band(10_000)) != []


def test_a_port_that_is_taken_is_named(replay, faulty_run):
    with pytest.raises(InputError, match=r"cannot listen .* --port"):
        Viewer([faulty_run], Address(port=urlsplit(replay.url).port))


def test_only_a_command_that_would_act_is_offered_or_accepted(field):
    viewer, _, order = field

    def give(verb, **more):
        return order(STOP | {"verb": verb, **more}, Authorization=f"Bearer {viewer.token}")[1]["refusal"]

    def offered():
        idle = ask(viewer, "/api/moment?station=r1")[1]["control"]["idle"]
        return [verb for verb in ("pause", "resume", "stop", "release") if "" not in idle[verb]]

    assert (give("stop"), offered()) == (None, ["pause", "release"])
    assert give("resume") == "The fleet is stopped. Release it first."
    assert (give("release"), give("pause"), offered()) == (None, None, ["resume", "stop"])
    assert give("add", robot="r1") == "r1 is already at work."


def test_docked_robots_can_be_put_to_work_again(field):
    viewer, rehearsal, order = field

    def give(verb, **more):
        refusal = order(STOP | {"verb": verb, **more}, Authorization=f"Bearer {viewer.token}")[1]["refusal"]
        return refusal or [name for name, peer in rehearsal.fleet.peers.items() if peer.is_docked]

    assert (give("dock"), give("dock", robot="r1")) == (["r1", "r2"], "r1 is already sent to dock.")
    assert (give("add", robot="r1"), give("resume"), give("resume")) == (
        ["r2"],
        [],
        "The fleet is not paused.",
    )


def test_node_data_is_in_the_map_frame_and_the_scan_lies_on_the_walls(floor_run):
    with Viewer([floor_run], Address(port=0)) as viewer:
        tiling = ask(viewer, "/api/run")[1]["tiling"]
        moment = ask(viewer, "/api/moment?station=r1&t=10&scan=true")[1]
    origin = np.array([tiling["x"], tiling["y"]])
    robot, scan = moment["robots"][0], moment["senses"]["scan"] + origin
    flat = (
        shapely.box(-3, -1, 4, 2)
        - shapely.box(2, 0.25, 2.5, 0.75)
        - shapely.box(0, -1, 0.1, 0)
        - shapely.box(0, 0.9, 0.1, 2)
    )

    assert origin.all() and moment["tree"]["data"]["path"][0] == pytest.approx(
        robot["path"][0] + origin, abs=0.01
    )
    assert len(scan) > 300 and np.quantile(shapely.distance(flat.boundary, shapely.points(scan)), 0.9) < 0.02
    assert moment["senses"]["lanes"] and robot["trail"][0] + origin == pytest.approx([-1, 0.5], abs=0.01)
