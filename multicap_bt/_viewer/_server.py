"""The viewer's web server. It has its own thread and reads only the recording, so no tick waits for it."""

import asyncio
import errno
import logging
import socket
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from aiohttp import web

from multicap_bt._errors import InputError
from multicap_bt._recording._recording import Recording
from multicap_bt._report._folder import USUAL_PORT
from multicap_bt._viewer._guard import Guard
from multicap_bt._viewer._orders import Desk
from multicap_bt._viewer._routes import Routes

_Serving = TypeVar("_Serving", bound="WebServer")
_MAX_BODY = 64 * 1024
_log = logging.getLogger("multicap_bt.viewer")


@dataclass(frozen=True)
class Address:
    host: str = "127.0.0.1"
    port: int | None = None  # None: the usual one or, if that is taken, any


class WebServer(ABC):
    """It serves while it is entered."""

    def __init__(self, address: Address, max_body: int) -> None:
        self._guard, self._max_body, self._stack = Guard(address.host), max_body, ExitStack()
        self._socket = self._stack.enter_context(_listen(address))
        host = socket.gethostname() if address.host in ("0.0.0.0", "::") else address.host
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self._socket.getsockname()[1]}/"
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    @property
    def token(self) -> str:
        return self._guard.token

    @property
    def link(self) -> str:
        """The token is in the fragment, which a browser keeps to itself."""
        return f"{self.url}#token={self.token}"

    @abstractmethod
    def routes(self) -> list[web.RouteDef]: ...

    def __enter__(self: _Serving) -> _Serving:
        app = web.Application(middlewares=[self._guard.check], client_max_size=self._max_body)
        app.add_routes(self.routes())
        self._runner = web.AppRunner(app, access_log=None, logger=_log, shutdown_timeout=0.2)
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._start(), self._loop).result()
        return self

    def __exit__(self, *_: object) -> None:
        asyncio.run_coroutine_threadsafe(self._runner.cleanup(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
        self._stack.close()

    async def _start(self) -> None:
        await self._runner.setup()
        await web.SockSite(self._runner, self._socket).start()


class Viewer(WebServer):
    def __init__(self, places: Sequence[Path], address: Address, desk: Desk | None = None) -> None:
        super().__init__(address, _MAX_BODY)
        self._desk = desk
        with self._stack as stack:
            self.recording = stack.enter_context(Recording(places))
            self._stack = stack.pop_all()

    @property
    def link(self) -> str:
        return super().link if self._desk else self.url

    @property
    def greeting(self) -> str:
        lines = [f"Viewer: {self.link}"]
        if self._desk:
            lines.append("  The link holds the token that commands need. Without it, the page only shows.")
        if not self._guard.is_local:
            lines.append("  Anyone on the network can watch, and nothing is encrypted.")
        return "\n".join(lines)

    def routes(self) -> list[web.RouteDef]:
        return Routes(self.recording, self._desk).table()


def _listen(address: Address) -> socket.socket:
    host, port = address.host, USUAL_PORT if address.port is None else address.port
    try:
        if not host.strip():  # to a socket, no host means every network
            raise OSError(errno.EINVAL, "no address was given")
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError, TypeError, UnicodeError) as error:
        if address.port is None and isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            return _listen(Address(host, 0))
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(
            f"The viewer cannot listen on {host!r:.80}, port {port} ({reason}). "
            "Give --host an address of this computer, and --port a free port."
        ) from error
