"""`rca broker` and `rca credentials`, as docs/operating.md and its pages use them."""

import asyncio
import json
import os
import shutil
import signal
import socket
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

from tests.system.processes import Rca, wait_until

from rca_console.console import Console
from rca_core.run import Run
from rca_lab.recording.file import Recording
from rca_runtime.live import LiveSystem
from rca_scenario.build import build
from rca_scenario.load import load

SHORT_LINE = str(Path(__file__).with_name("short_line.yaml"))


@contextmanager
def broker(folder, store):
    with Rca(folder, "broker", "--listen", "127.0.0.1:0", "--area", "north", "--store", store) as rca:
        rca.wait_for_output("\n")
        yield rca.output.strip()
        rca.process.send_signal(signal.SIGTERM)
        assert rca.wait() == 0
    assert list(rca.temporary.iterdir()) == []


async def test_a_service_without_the_key_joins_a_run_which_is_then_read_from_a_backup(tmp_path):
    with Rca(tmp_path / "issue", "credentials", "onboard", "--area", "north", "-o", tmp_path / "secrets") as issue:
        assert issue.wait() == 0
    own = json.loads((file := tmp_path / "secrets" / "onboard.json").read_text())
    assert os.stat(file).st_mode & 0o077 == 0
    elsewhere = {"RCA_CREDENTIALS": str(file.parent), "RCA_SECRETS": str(tmp_path / "no key"), "RCA_AREA": "north"}
    with (
        broker(tmp_path / "first", tmp_path / "store") as url,
        Rca(tmp_path / "onboard", "serve", "onboard", "--log-level", "debug", RCA_NATS_URL=url, **elsewhere) as onboard,
    ):
        address = wait_until(lambda: onboard.output.strip() or onboard.process.poll(), "the service")
        run = Run(build(load(SHORT_LINE).scenario).configuration)
        where = {"nats_url": url, "area": "north", "services": (), "external": {"onboard": address}}
        async with LiveSystem(run, lambda entry: None, **where) as system:
            await system.play(lambda: system.clock.now_ms >= run.configuration.start_ms + 2000)
    assert not (tmp_path / "no key").exists()
    assert not [name for name in ("password", "key") if own[name] in issue.output + onboard.errors + url]

    with broker(tmp_path / "second", shutil.copytree(tmp_path / "store", tmp_path / "backup")) as url:
        saved = tmp_path / "saved.journal"
        with Rca(tmp_path / "record", "record", "--nats-url", url, "--area", "north", "-o", saved) as record:
            assert record.wait() == 0, record.errors
    assert Recording(saved).configuration == run.configuration


def test_a_port_that_is_taken_is_a_clear_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        with Rca(tmp_path, "broker", "--listen", address) as rca:
            assert rca.wait() == 2
    assert "the broker does not start" in rca.errors
    assert "address already in use" in rca.errors


def test_an_unknown_role_writes_nothing(tmp_path):
    with Rca(tmp_path, "credentials", "onboard", "safety_logic", "-o", tmp_path / "secrets") as rca:
        assert rca.wait() == 2
    assert "did you mean 'safety-logic'" in rca.errors
    assert not (tmp_path / "secrets").exists()


async def test_beyond_loopback_the_console_shows_nothing_without_the_printed_address(monkeypatch):
    monkeypatch.setattr("rca_console.console.ip_address", lambda host: SimpleNamespace(is_loopback=False))

    def get(path, **headers):
        (connection := HTTPConnection(page.netloc, timeout=60)).request("GET", path, headers=headers)
        response = connection.getresponse()
        connection.close()
        return response.status, response.headers.get("Set-Cookie", "").partition(";")[0]

    async with Console("127.0.0.1:0").serving() as address:
        page = urlsplit(address)
        for path in ("/", "/api/changes", "/api/why", "/?pass=wrong"):
            assert await asyncio.to_thread(get, path) == (401, "")
        status, cookie = await asyncio.to_thread(get, f"/?{page.query}")
        assert (status, await asyncio.to_thread(get, "/console.js", Cookie=cookie)) == (200, (200, ""))
        assert page.fragment.removeprefix("token=") not in page.query + cookie
