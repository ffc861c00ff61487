"""Who may ask what. A command needs the token, and must come from this page.

On loopback anyone may look. Elsewhere a service could so read the ground truth, and looking needs a pass: it is in
the address that is printed, and then in a cookie.
"""

import hmac
import secrets
import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

RESPONSE_HEADERS = [
    (b"content-security-policy", b"default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-cache"),
]


PASS = "pass"


def pass_for(token: str) -> str:
    return hmac.new(token.encode(), b"look", "sha256").hexdigest()[:32]


class Guard:
    def __init__(self, application: ASGIApp, token: str, own_name: str, needs_pass: bool = False) -> None:
        self._pass = pass_for(token) if needs_pass else ""
        self._cookie = f"rca-{pass_for(self._pass)[:8]}"  # Cookies know no ports, so each console has its own.
        self._application = application
        self._authorization = f"Bearer {token}".encode()
        self._names = {"localhost", socket.gethostname().lower(), own_name.lower()} - {""}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, added = HTTPConnection(scope), list(RESPONSE_HEADERS)
        shown = request.query_params.get(PASS) or request.cookies.get(self._cookie, "")
        may_look = not self._pass or secrets.compare_digest(shown.encode(errors="replace"), self._pass.encode())
        if self._pass and may_look and PASS in request.query_params:
            added.append((b"set-cookie", f"{self._cookie}={self._pass}; Path=/; HttpOnly; SameSite=Strict".encode()))

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *added]
            await send(message)

        refusal = self._refusal(scope["method"], request.headers, may_look)
        answer = (
            JSONResponse({"outcome": "refused", "reason": refusal[1]}, refusal[0]) if refusal else self._application
        )
        await answer(scope, receive, send_with_headers)

    def _refusal(self, method: str, headers: Headers, may_look: bool) -> tuple[int, str] | None:
        host = headers.get("host", "")
        if not self._is_own(host):
            return 403, "the console answers only under its own name or an IP address"
        if headers.get("origin", f"http://{host}") not in (f"http://{host}", f"https://{host}"):
            return 403, "the console answers only its own page"
        given = headers.get("authorization", "").encode("latin-1")
        if secrets.compare_digest(given, self._authorization):
            return None
        if method not in ("GET", "HEAD"):
            return 401, "a command needs the token, which is in the address that was printed at the start"
        return None if may_look else (401, "open the whole address that was printed at the start")

    def _is_own(self, host: str) -> bool:
        """Another site could make its own name lead here, and so pass for the same origin."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return name in self._names or bool(ip_address(name))
        except ValueError:
            return False
