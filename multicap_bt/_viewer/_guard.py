"""Who may talk to the viewer. Anyone who can reach it may look; only the holder of the token may command."""

import hmac
import ipaddress
import secrets
import socket
from collections.abc import Awaitable, Callable
from urllib.parse import urlsplit

from aiohttp import web

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, host: str) -> None:
        self.token = secrets.token_urlsafe(16)
        address = _address(host)
        self.is_local = host == "localhost" or bool(address and address.is_loopback)
        self._names = {"localhost", host.lower()}
        if not self.is_local:
            self._names |= {socket.gethostname().lower(), f"{socket.gethostname().lower()}.local"}

    @web.middleware
    async def check(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        refusal = self._refusal(request)
        response = web.json_response({"error": refusal}, status=403) if refusal else await handler(request)
        response.headers.update(_HEADERS)
        return response

    def _refusal(self, request: web.Request) -> str | None:
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if not self._is_ours(host):
            return "The viewer does not answer to this name. Open the link that it printed."
        if origin is not None and origin.lower() not in (f"http://{host}".lower(), f"https://{host}".lower()):
            return "The request came from another site."
        offered = request.headers.get("Authorization", "").encode(errors="replace")
        if request.method not in ("GET", "HEAD") and not hmac.compare_digest(
            offered, f"Bearer {self.token}".encode()
        ):
            return "Commands need the token. Open the link that was printed at the start."
        return None

    def _is_ours(self, host: str) -> bool:
        """Another site can point a name at this computer, but not a number. A tunnel may change the port."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        address = _address(name)
        return name in self._names or (address is not None and (address.is_loopback or not self.is_local))


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
