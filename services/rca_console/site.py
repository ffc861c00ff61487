"""The console's URLs. docs/console.md describes them."""

import asyncio
import json
import time
from collections.abc import AsyncIterator, Sequence
from pathlib import Path

import grpc
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from rca_console.inquiry import inquire
from rca_console.orders import BadOrder
from rca_console.session import NotRunning, Session
from rca_panel import STATIC
from rca_panel.board import Json
from rca_panel.notation import spaced

SEND_EVERY_S = 0.2
LIFE_SIGN_S = 1.0
LARGEST_ORDER_BYTES = 1_000_000


class _Files(StaticFiles):
    def file_response(self, full_path: Json, *arguments: Json, **options: Json) -> Response:
        """Some systems give modules a type that a browser refuses."""
        response = super().file_response(full_path, *arguments, **options)
        if str(full_path).endswith(".js"):
            response.headers["content-type"] = "text/javascript; charset=utf-8"
        return response


class Site:
    def __init__(self, examples: Sequence[str]) -> None:
        self.examples = examples
        self.session: Session | None = None
        self.chosen: asyncio.Queue[str] = asyncio.Queue(maxsize=1)
        self.closing = False

    def application(self) -> Starlette:
        return Starlette(
            routes=[
                Route("/api/changes", self._changes),
                Route("/api/why", self._why),
                Route("/api/example", self._example, methods=["POST"]),
                Route("/api/clock/{call}", self._clock, methods=["POST"]),
                Route("/api/commands/{name}", self._command, methods=["POST"]),
                Mount("/panel", _Files(directory=STATIC)),
                Mount("/", _Files(directory=Path(__file__).parent / "static", html=True)),
            ],
            exception_handlers=dict.fromkeys((BadOrder, NotRunning, grpc.aio.AioRpcError), _not_carried_out),
        )

    async def _changes(self, request: Request) -> Response:
        run, _, version = request.query_params.get("after", "").partition(":")
        after = int(version) if version.isdecimal() and len(version) < 20 else 0
        return StreamingResponse(self._messages(run, after), media_type="text/event-stream")

    async def _messages(self, run: str, version: int) -> AsyncIterator[str]:
        """The next message is not made until the last has been taken, so nothing piles up for a slow browser."""
        sent_at, last = 0.0, False
        while not last:
            last = self.closing
            if session := self.session:
                message: Json = {"last": True} if last else {}
                if session.id != run or version > session.view.board.version:
                    run, version = session.id, 0
                    message |= await session.opening()
                session.note_viewer()
                message |= session.view.changes(version)
                if last or version < session.view.board.version or time.monotonic() - sent_at >= LIFE_SIGN_S:
                    version, sent_at = session.view.board.version, time.monotonic()
                    yield f"id: {run}:{version}\ndata: {json.dumps(message, separators=(',', ':'))}\n\n"
            if not last:
                await asyncio.sleep(SEND_EVERY_S)

    def _current(self) -> Session:
        if not self.session:
            raise NotRunning
        return self.session

    async def _why(self, request: Request) -> Response:
        kind, name = (request.query_params.get(key, "") for key in ("kind", "id"))
        return JSONResponse(await inquire(self._current(), kind, name))

    async def _example(self, request: Request) -> Response:
        if (name := (await _body(request)).get("name")) not in self.examples:
            raise BadOrder(f"there is no example {name!r} to load here")
        if self.chosen.full():
            raise BadOrder("another example is being loaded")
        self.chosen.put_nowait(str(name))
        return JSONResponse({"outcome": "done", "reason": ""})

    async def _clock(self, request: Request) -> Response:
        return JSONResponse(await self._current().control_clock(request.path_params["call"], await _body(request)))

    async def _command(self, request: Request) -> Response:
        return JSONResponse(await self._current().give(request.path_params["name"], await _body(request)))


async def _body(request: Request) -> dict[str, Json]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > LARGEST_ORDER_BYTES:
            raise BadOrder("the command is too long")
    try:
        given = json.loads(body or "{}")
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict):
        raise BadOrder("expected a JSON object")
    return given


async def _not_carried_out(request: Request, error: Exception) -> Response:
    """It is an answer like a service's refusal, and no failure of the request."""
    if isinstance(error, grpc.aio.AioRpcError):
        reason = f"the call failed ({spaced(error.code().name)}): {error.details()}"
        return JSONResponse({"outcome": "no answer", "reason": reason})
    return JSONResponse({"outcome": "refused", "reason": str(error)})
