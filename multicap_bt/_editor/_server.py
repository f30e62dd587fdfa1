"""The editor's web server. Every request for data needs the token, and none names a file."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import msgspec
from aiohttp import web
from msgspec import Struct

from multicap_bt._editor._file import NO_FILE, MissionFile, Opened, revision_of
from multicap_bt._editor._rooms import Rooms
from multicap_bt._editor._sketch import Sketch
from multicap_bt._editor._survey import checked, read_ground
from multicap_bt._editor._tryout import Tryout
from multicap_bt._errors import InputError
from multicap_bt._maps import parse_yaml
from multicap_bt._maps._files import decoded
from multicap_bt._mission import Mission
from multicap_bt._mission._load import load_document
from multicap_bt._recording._format import printable
from multicap_bt._viewer._routes import Handler, as_json, asset_routes
from multicap_bt._viewer._server import Address, WebServer
from multicap_bt.sim._scenario import World
from multicap_bt.trees._radio._messages import Place

_Body = TypeVar("_Body")
_MAX_BODY = 4 << 20
_BASES_KEPT = 8


class _Draft(Struct, forbid_unknown_fields=True):
    base: str  # the revision of the text that the sketch was made from
    sketch: Sketch
    over: str = NO_FILE  # the revision that the page believes to be on disk


class _Click(Struct, forbid_unknown_fields=True):
    base: str
    at: Place


@dataclass
class _Base:
    opened: Opened
    world: World

    @cached_property
    def rooms(self) -> Rooms:
        return Rooms(self.world)


class Editor(WebServer):
    """It serves while it is entered."""

    def __init__(self, file: MissionFile, address: Address) -> None:
        self._file, self._bases = file, dict[str, _Base]()
        self._tryout: Tryout | None = None
        self._open(None)  # so that what cannot be edited is refused in the terminal
        super().__init__(address, _MAX_BODY)
        self._stack.callback(self._stop, None)
        self._worker = self._stack.enter_context(ThreadPoolExecutor(1))  # one at a time, and saves in order

    @property
    def greeting(self) -> str:
        lines = [f"Editor: {self.link}", f"  The link holds the token. Saving writes {self._file.path}."]
        return "\n".join(lines + ["  Nothing is encrypted."] * (not self._guard.is_local))

    def routes(self) -> list[web.RouteDef]:
        return [
            *asset_routes("multicap_bt._viewer", __package__),
            web.post("/api/open", self._slow(Struct, self._open)),
            web.post("/api/room", self._slow(_Click, self._room)),
            web.post("/api/check", self._slow(_Draft, self._check)),
            web.post("/api/text", self._slow(_Draft, lambda draft: {"text": decoded(self._edited(draft))})),
            web.post("/api/save", self._slow(_Draft, self._save)),
            web.post("/api/rehearse", self._rehearse),
            web.post("/api/stop", self._quick(self._stop)),
            web.post("/api/status", self._quick(lambda _: self._tryout and self._tryout.status())),
            web.get("/run/{path:.*}", self._view),
        ]

    def _open(self, _: object) -> dict[str, Any]:
        opened, on_disk = self._file.read()
        world, ground = read_ground(opened)
        others = [each for each in self._bases.items() if each[0] != revision_of(opened.raw)]
        self._bases = dict([*others[-_BASES_KEPT:], (revision_of(opened.raw), _Base(opened, world))])
        name = printable(self._file.path.name)
        return {
            "name": name,
            "base": revision_of(opened.raw),
            "over": on_disk,
            "sketch": opened.sketch,
        } | ground

    def _base(self, revision: str) -> _Base:
        if revision not in self._bases:
            raise InputError("This page is out of date. Reload it.")
        return self._bases[revision]

    def _room(self, click: _Click) -> dict[str, Any]:
        if not (room := self._base(click.base).rooms.at(click.at)):
            raise InputError("There is no floor there. Click inside a room.")
        corners, *holes = (ring.coords[:-1] for ring in (room.exterior, *room.interiors))
        return {"corners": corners, "holes": holes}

    def _edited(self, draft: _Draft) -> bytes:
        return self._base(draft.base).opened.edited(draft.sketch)

    def _mission(self, draft: _Draft, field: bool = True) -> Mission:
        return load_document(parse_yaml(self._file.path, self._edited(draft)), None, field=field)

    def _check(self, draft: _Draft) -> dict[str, Any]:
        return checked(self._mission(draft), self._base(draft.base).opened.keys.world is not None)

    def _save(self, draft: _Draft) -> dict[str, str]:
        if revision_of(raw := self._edited(draft)) != draft.over:
            self._mission(draft)  # what no command could read is not saved
        return {"over": self._file.save(raw, draft.over)}

    async def _rehearse(self, request: web.Request) -> web.StreamResponse:
        started: list[Tryout] = []
        start = self._slow(_Draft, lambda draft: started.append(Tryout(self._mission(draft, field=False))))
        response = await start(request)
        if started:  # on this thread, which is the one that reads the recording
            self._stop(None)
            self._tryout = started[0]
        return response

    def _stop(self, _: object) -> None:
        if self._tryout:
            self._tryout.close()
        self._tryout = None

    async def _view(self, request: web.Request) -> web.StreamResponse:
        if handler := self._tryout and self._tryout.viewer.get(f"/{request.match_info['path']}"):
            return await handler(request)
        return as_json({"error": "There is no such rehearsal. Start one in the editor."}, 404)

    def _quick(self, answer: Callable[[None], object]) -> Handler:
        async def handle(_: web.Request) -> web.Response:
            return as_json(answer(None))

        return handle

    def _slow(self, kind: type[_Body], answer: Callable[[_Body], object]) -> Handler:
        async def handle(request: web.Request) -> web.Response:
            try:
                body = msgspec.json.decode(await request.read(), type=kind)
            except web.HTTPRequestEntityTooLarge:
                return as_json({"error": f"The request is over {_MAX_BODY >> 20} MB."}, 413)
            except (msgspec.DecodeError, RecursionError, UnicodeDecodeError) as error:
                return as_json({"error": f"The request is not valid: {error}"}, 400)
            try:
                return as_json(await asyncio.wrap_future(self._worker.submit(answer, body)))
            except (InputError, OSError) as error:
                return as_json({"refusal": printable(error, 2000)})

        return handle
