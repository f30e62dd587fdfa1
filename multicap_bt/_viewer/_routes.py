"""What the page can ask for. Each answer is about one moment or one stretch, never the whole run."""

import asyncio
import secrets
import time
from collections.abc import Awaitable, Callable
from datetime import timedelta, timezone
from importlib.resources import files
from typing import Annotated, Any, TypeVar

import msgspec
from aiohttp import web
from msgspec import Meta, Struct

from multicap_bt._errors import InputError
from multicap_bt._explain._times import read_moment
from multicap_bt._recording._format import Time, encode
from multicap_bt._recording._recording import Recording
from multicap_bt._viewer._maps import map_update
from multicap_bt._viewer._moment import describe_moment, describe_run
from multicap_bt._viewer._orders import Desk, PageOrder
from multicap_bt._viewer._timeline import describe_timeline

_Query = TypeVar("_Query")
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_COMPRESS_FROM = 20_000  # bytes
_ANSWER_WITHIN = 5.0  # s
_STILL_GROWING = 3.0  # s


class _Moment(Struct):
    station: str
    t: Time | None = None  # None: the newest
    map: str = ""  # the marks that came with the maps that the page holds
    truth: str = ""
    scan: bool = False


class _Stretch(Struct):
    start: Time
    end: Time
    width: Annotated[int, Meta(ge=1, le=10_000)]  # pixels
    station: str = ""  # whose speed and charge to plot


class _Typed(Struct):
    text: str
    east: Annotated[int, Meta(gt=-1440, lt=1440)]  # minutes by which the browser's clock is ahead of UTC


class _Seek(Struct):
    station: str
    t: Time
    forward: bool
    node: Annotated[int, Meta(ge=0)] | None = None  # None: the next tick


class _Tree(Struct):
    life: int


class Routes:
    def __init__(self, recording: Recording, desk: Desk | None) -> None:
        self._recording, self._desk = recording, desk
        self._grew_at = time.monotonic() - (0 if desk else _STILL_GROWING)
        self._id = {"server": secrets.token_hex(8)}  # by which a page that was left open knows a new run

    def table(self) -> list[web.RouteDef]:
        return [
            *asset_routes(__package__),
            web.get("/api/run", _answering(Struct, lambda _: describe_run(self._recording) | self._id)),
            web.get("/api/moment", _answering(_Moment, self._moment)),
            web.get("/api/timeline", _answering(_Stretch, self._timeline)),
            web.get("/api/seek", _answering(_Seek, self._seek)),
            web.get("/api/time", _answering(_Typed, self._time)),
            web.get("/api/tree", _answering(_Tree, self._tree)),
            web.post("/api/order", self._order),
        ]

    def _moment(self, query: _Moment) -> dict[str, Any]:
        recording, end = self._recording, self._recording.end
        # First, so that the recording holds all that it tells of.
        control = self._desk and self._desk.describe()
        recording.refresh()
        if recording.end != end or (control and control.get("paused")):
            self._grew_at = time.monotonic()
        is_open = bool(control and control["open"])
        is_fresh = time.monotonic() - self._grew_at < _STILL_GROWING
        at = recording.end if query.t is None else min(max(query.t, recording.start), recording.end)
        return describe_moment(recording, query.station, at, query.scan) | {
            **self._id,
            "live": (is_open or is_fresh) and not recording.is_finished,
            "stalled": is_open and not is_fresh and not recording.is_finished,
            "control": control,
            "map": map_update(recording.mapper_at(at, query.station), at, query.map),
            "truth": map_update(recording.world(), at, query.truth),
        }

    def _timeline(self, query: _Stretch) -> dict[str, Any]:
        return describe_timeline(
            self._recording, query.start, max(query.start, query.end), query.width, query.station
        )

    def _seek(self, query: _Seek) -> dict[str, float | None]:
        lives, node = self._recording.lives(query.station), query.node
        found = (
            life.tick_beside(query.t, query.forward)
            if node is None
            else life.change_beside(query.t, node, query.forward)
            for life in lives
            if node is None or node < len(life.shape.nodes)
        )
        times = [at for at in found if at is not None]
        return {"time": (min if query.forward else max)(times, default=None)}

    def _time(self, query: _Typed) -> dict[str, Any]:
        try:
            return {"time": read_moment(query.text, self._recording, timezone(timedelta(minutes=query.east)))}
        except InputError as error:
            return {"refusal": str(error)}

    def _tree(self, query: _Tree) -> dict[str, Any]:
        life = self._recording.life(query.life)
        return {"nodes": life.shape.nodes if life else []}

    async def _order(self, request: web.Request) -> web.Response:
        if not self._desk:
            return as_json({"error": "This is a recording. It takes no commands."}, 409)
        try:
            order = msgspec.json.decode(await request.read(), type=PageOrder)
        except (msgspec.DecodeError, RecursionError, UnicodeDecodeError) as error:
            return as_json({"error": f"The order is not valid: {error}"}, 400)
        try:
            refusal = await asyncio.wait_for(asyncio.wrap_future(self._desk.submit(order)), _ANSWER_WITHIN)
        except asyncio.TimeoutError:
            return as_json(
                {"refusal": "No answer yet. The order stands, but may not be carried out or saved."}, 202
            )
        return as_json({"refusal": refusal})


def asset_routes(*packages: str) -> list[web.RouteDef]:
    """Each asset has a route of its own, so no request ever names a file. A later package's come first."""
    folders = (files(package).joinpath("assets") for package in packages)
    assets = {file.name: file.read_bytes() for folder in folders for file in folder.iterdir()}
    return [
        web.get(f"/{name.removesuffix('index.html')}", _asset(name, body)) for name, body in assets.items()
    ]


def _asset(name: str, body: bytes) -> Handler:
    async def handle(_: web.Request) -> web.Response:
        return web.Response(body=body, content_type=_TYPES.get(name.rpartition(".")[2]), charset="utf-8")

    return handle


def _answering(kind: type[_Query], answer: Callable[[_Query], object]) -> Handler:
    async def handle(request: web.Request) -> web.Response:
        try:
            query = msgspec.convert(dict(request.query), kind, strict=False)
        except msgspec.ValidationError as error:
            return as_json({"error": f"The request is not valid: {error}"}, 400)
        return as_json(answer(query))

    return handle


def as_json(value: object, status: int = 200) -> web.Response:
    body = encode(value)
    response = web.Response(body=body, status=status, content_type="application/json")
    if len(body) >= _COMPRESS_FROM:
        response.enable_compression()
    return response
