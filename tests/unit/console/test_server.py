"""The console's server, fed by an in-process run: who may do what, and what a page is sent."""

import asyncio
import json
import socket
import threading
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from tests.railways import LOOP, scenario
from tests.system.processes import wait_until
from tests.unit.console.browsing import Screen, chromium
from tests.unit.console.crowd import crowd

from rca_console.console import Console
from rca_runtime.in_process import InProcessHost
from rca_scenario.build import build
from rca_scenario.errors import InputError

TOKEN = "a-token-for-tests"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


class Served:
    """The server has a thread of its own, on which everything that touches its view is done."""

    def __init__(self, given):
        self.run = build(given)
        self.console = Console("127.0.0.1:0", TOKEN, ["demo"])
        self.session = self.console.show(self.run.configuration, [], [])
        self.host = InProcessHost(self.run.configuration, observe=self.session.observe)
        for _, command in self.run.script:
            self.host.publish(command)
        self.address = None
        self._loop = asyncio.new_event_loop()
        self._stop = asyncio.Event()
        self._thread = threading.Thread(target=self._loop.run_until_complete, args=[self._serve()], daemon=True)

    async def _serve(self):
        async with self.console.serving() as self.address:
            await self._stop.wait()

    def __enter__(self):
        self._thread.start()
        self.port = urlsplit(wait_until(lambda: self.address, "the server")).port
        return self

    def __exit__(self, *exception):
        self._loop.call_soon_threadsafe(self._stop.set)
        wait_until(lambda: not self._thread.is_alive(), "the server to stop")
        self._loop.close()

    def do(self, work):
        async def done():
            return work()

        return asyncio.run_coroutine_threadsafe(done(), self._loop).result()

    def tick(self, count):
        for _ in range(count):
            self.do(self.host.tick)

    @contextmanager
    def asking(self, method, path, headers=None, body=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body, headers or {})
            yield connection.getresponse()
        finally:
            connection.close()

    def first_message(self, after=""):
        with self.asking("GET", f"/api/changes?after={after}") as response:
            return next_message(response)


def next_message(response):
    place, data, _ = (response.readline().decode().partition(": ")[2].strip() for _ in range(3))
    return place, json.loads(data)


@pytest.fixture(scope="module")
def served():
    with Served(scenario(LOOP)) as running:
        yield running


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/", {}, 200),
        ("GET", "/panel/panel.js", {"Host": "localhost:1234"}, 200),
        ("GET", "/", {"Host": "elsewhere.example"}, 403),
        ("GET", "/api/changes", {"Origin": "http://elsewhere.example"}, 403),
        ("POST", "/api/clock/Pause", {}, 401),
        ("POST", "/api/example", {"Authorization": "Bearer wr\xf6ng"}, 401),
        ("POST", "/api/commands/InjectFault", {"Authorization": "Bearer "}, 401),
        ("POST", "/api/commands/InjectFault", BEARER | {"Origin": "http://127.0.0.1:1"}, 403),
        ("POST", "/api/commands/InjectFault", BEARER | {"Origin": "null"}, 403),
        ("POST", "/api/commands/InjectFault", BEARER, 200),
    ],
)
def test_a_command_needs_the_token_and_the_consoles_own_origin(served, method, path, headers, status):
    with served.asking(method, path, headers) as response:
        assert response.status == status
        assert "default-src 'self'" in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("path", "body", "reason"),
    [
        ("example", '{"name": "my-file.yaml"}', "no example"),
        ("commands/InjectFault", "[1", "expected a JSON object"),
        ("commands/InjectFault", "{}", "not running"),
        ("clock/Rewind", "{}", "no call"),
    ],
)
def test_what_cannot_be_done_is_refused_in_words(served, path, body, reason):
    with served.asking("POST", f"/api/{path}", BEARER, body) as response:
        assert reason in json.load(response)["reason"]


async def test_it_binds_to_loopback_and_says_so_when_its_settings_are_unusable(served):
    async with Console().serving() as address:
        assert urlsplit(address).hostname == "127.0.0.1"
    with pytest.raises(InputError, match="cannot listen"):
        await Console(f"127.0.0.1:{served.port}").serving().__aenter__()
    with pytest.raises(InputError, match="token"):
        Console(token="short")


def test_a_page_that_comes_back_gets_only_what_it_missed_unless_the_run_is_another(served):
    served.tick(10)
    place, opening = served.first_message()
    assert "scenery" in opening
    served.tick(2)
    _, missed = served.first_message(place)
    assert "scenery" not in missed
    assert "sections" not in missed["tables"]
    assert missed["tables"]["clock"]["now"] == served.host.now_ms / 1000
    assert "scenery" in served.first_message("another-run:5")[1]


def test_a_browser_that_stops_reading_holds_up_neither_the_others_nor_the_end():
    """Each change is a megabyte, so that all buffers on the way are soon full."""
    with socket.socket() as slow, Served(scenario(LOOP)) as served, served.asking("GET", "/api/changes") as quick:
        slow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        slow.connect(("127.0.0.1", served.port))
        slow.sendall(b"GET /api/changes HTTP/1.1\r\nHost: localhost\r\n\r\n")
        for letter in "abcdefghijklmnop":
            served.do(lambda letter=letter: served.session.view.board.put("big", "row", letter * 10**6))
            while next_message(quick)[1]["tables"].get("big", {}).get("row", " ")[0] != letter:
                pass
        received = b""
        while b'"row":"p' not in received[-200_000:]:
            received += slow.recv(100_000)
        assert received.count(b'"row":') < 16
        for letter in "abcdefgh":
            served.do(lambda letter=letter: served.session.view.board.put("big", "row", letter * 10**6))
            while next_message(quick)[1]["tables"].get("big", {}).get("row", " ")[0] != letter:
                pass


def test_with_200_trains_a_page_is_sent_changes_and_shows_them_all():
    with chromium() as browser, Served(scenario(crowd())) as served:
        served.tick(30)
        place, whole = served.first_message()
        assert len(whole["tables"]["places"]) == 200
        with Screen(browser, served.address) as screen:
            served.tick(1)
            _, change = served.first_message(place)
            assert len(change["tables"]["places"]) > 100
            assert len(change["tables"].get("sections", ())) < len(whole["tables"]["sections"]) / 10
            assert "plans" not in change["tables"]
            wait_until(lambda: screen.ask("panel.model.now") * 1000 == served.host.now_ms, "the last tick")
            screen.find("T7-13")
            screen.shows("#why", "Max safe front")
            assert "T7-13" in screen.labels()
            assert screen.errors == []
