"""The console as the command line sees it: a server that outlasts the runs which it shows."""

import asyncio
import secrets
import socket
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from ipaddress import ip_address
from urllib.parse import quote

import uvicorn

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_console.guard import PASS, Guard, pass_for
from rca_console.session import Session
from rca_console.site import Site
from rca_panel.logbook import Violation
from rca_runtime.calls import check_address
from rca_runtime.children import LOOPBACK
from rca_scenario.errors import InputError

USUAL_PORT = 8400
SHORTEST_TOKEN = 8


class Console:
    def __init__(self, listen: str | None = None, token: str | None = None, examples: Sequence[str] = ()) -> None:
        """With no address it takes the usual port on loopback, or else a free one. With no token it makes one."""
        if token and (len(token) < SHORTEST_TOKEN or not all("!" <= character <= "~" for character in token)):
            raise InputError(
                f"the console's token is unusable; expected {SHORTEST_TOKEN} or more ASCII signs, no space"
            )
        self._listen = listen and check_address(listen)
        self._token = token or secrets.token_urlsafe(16)
        self._site = Site(examples)

    def show(
        self, configuration: Configuration, violations: Sequence[Violation], types: Sequence[TrainType]
    ) -> Session:
        """Every page turns to this run."""
        self._site.session = Session(configuration, violations, types, self._site.examples)
        return self._site.session

    async def chosen_example(self) -> str:
        return await self._site.chosen.get()

    @asynccontextmanager
    async def serving(self) -> AsyncIterator[str]:
        """Gives the page's address. The token is in its fragment, which a browser never sends."""
        with self._bound() as listener:
            host, port = listener.getsockname()[:2]
            name, needs_pass = (self._listen or "").rpartition(":")[0], not ip_address(host).is_loopback
            application = Guard(self._site.application(), self._token, name, needs_pass)
            server = _Server(
                uvicorn.Config(
                    application, lifespan="off", ws="none", log_config=None, log_level="error", proxy_headers=False
                )
            )
            task = asyncio.create_task(server.serve([listener]))
            try:
                shown = {"0.0.0.0": LOOPBACK, "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
                query = f"?{PASS}={pass_for(self._token)}" if needs_pass else ""
                yield f"http://{shown}:{port}/{query}#token={quote(self._token, safe='')}"
            finally:
                self._site.closing = server.should_exit = True
                while not (await asyncio.wait([task], timeout=1))[0]:  # A browser that has stopped reading.
                    for connection in list(server.server_state.connections):
                        connection.transport.abort()
                await task

    def _bound(self) -> socket.socket:
        if not self._listen:
            with suppress(OSError):
                return socket.create_server((LOOPBACK, USUAL_PORT))
            return socket.create_server((LOOPBACK, 0))
        host, _, port = self._listen.rpartition(":")
        try:
            family = socket.AF_INET6 if host.startswith("[") else socket.AF_INET
            return socket.create_server((host.strip("[]"), int(port)), family=family)
        except OSError as error:
            raise InputError(
                f"the console cannot listen on {self._listen}; expected a free port on this machine"
            ) from error


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are the live system's to handle."""
        yield
