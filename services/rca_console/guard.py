"""Who may ask what. Anyone who can reach the port may look; a command needs the token, and must come from this page."""

import secrets
import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

RESPONSE_HEADERS = [
    (b"content-security-policy", b"default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-cache"),
]


class Guard:
    def __init__(self, application: ASGIApp, token: str, own_name: str) -> None:
        self._application = application
        self._authorization = f"Bearer {token}".encode()
        self._names = {"localhost", socket.gethostname().lower(), own_name.lower()} - {""}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *RESPONSE_HEADERS]
            await send(message)

        refusal = self._refusal(scope["method"], Headers(scope=scope))
        answer = (
            JSONResponse({"outcome": "refused", "reason": refusal[1]}, refusal[0]) if refusal else self._application
        )
        await answer(scope, receive, send_with_headers)

    def _refusal(self, method: str, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host", "")
        if not self._is_own(host):
            return 403, "the console answers only under its own name or an IP address"
        if headers.get("origin", f"http://{host}") not in (f"http://{host}", f"https://{host}"):
            return 403, "the console answers only its own page"
        given = headers.get("authorization", "").encode("latin-1")
        if method not in ("GET", "HEAD") and not secrets.compare_digest(given, self._authorization):
            return 401, "a command needs the token, which is in the address that was printed at the start"
        return None

    def _is_own(self, host: str) -> bool:
        """Another site could make its own name lead here, and so pass for the same origin."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return name in self._names or bool(ip_address(name))
        except ValueError:
            return False
