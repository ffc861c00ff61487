"""The processes that a live system starts. Each ends when its standard input does, so none outlives its parent."""

import asyncio
import os
import signal
import socket
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass

from rca_runtime.connection import without_operator
from rca_runtime.credentials import VARIABLE, credentials_for
from rca_runtime.errors import LiveError

LOOPBACK = "127.0.0.1"
SETTLED_S = 10.0
"""A process that has run for this long is in no crash loop."""
MOST_CRASHES = 3
MOST_KILLS = 12
"""In a row, with no process between them that settled. A process that is killed may itself be sound."""
_POLL_S = 0.05
_GRACE_S = 5.0


@dataclass
class _Recipe:
    command: Sequence[str]
    environment: Mapping[str, str]
    restart: bool
    started_at: float = 0.0
    crashes: int = 0
    kills: int = 0


class Children:
    def __init__(self) -> None:
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.restarts: Counter[str] = Counter()
        self.on_restart: Callable[[str, str], object] = lambda name, how: None
        self.afterwards = ExitStack()
        """It is closed once all have stopped."""
        self._recipes: dict[str, _Recipe] = {}

    def reserve_address(self) -> str:
        """A free port, known before the process that will listen on it has started."""
        holder = self.afterwards.enter_context(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind((LOOPBACK, 0))
        address = f"{LOOPBACK}:{holder.getsockname()[1]}"
        if sys.platform != "linux":  # Only Linux lets another socket listen on a port that is being held.
            holder.close()
        return address

    def start(
        self, name: str, command: Sequence[str], variables: Mapping[str, str] = {}, *, restart: bool = False
    ) -> None:
        """With `restart`, `check` starts it again if it has stopped."""
        self._recipes[name] = _Recipe(command, {**os.environ, **variables}, restart)
        self._launch(name)

    def start_service(
        self,
        service: str,
        nats_url: str,
        area: str,
        addresses: Mapping[str, str],
        *,
        name: str | None = None,
        metrics: str = "",
        restart: bool = True,
    ) -> None:
        # Variables, since a command line would show the secrets to every user.
        variables = {
            "RCA_NATS_URL": without_operator(nats_url),
            VARIABLE: credentials_for(area, service).as_text(),
            "RCA_AREA": area,
            "RCA_LISTEN": addresses[service],
            "RCA_METRICS": metrics,
            "RCA_PEERS": ",".join(f"{peer}={address}" for peer, address in addresses.items() if peer != service),
            "RCA_LOG_LEVEL": os.environ.get("RCA_LOG_LEVEL") or "warning",
            "RCA_CONSOLE_TOKEN": "",
            "OPENBLAS_NUM_THREADS": "1",
        }
        command = [sys.executable, "-P", "-m", "rca_cli", "serve", service, "--until-input-ends"]
        self.start(name or service, command, variables, restart=restart)

    def check(self) -> None:
        """Raises if one has stopped that is not to be started again, or keeps stopping."""
        for name, process in self.processes.items():
            if (status := process.poll()) is None:
                continue
            how = f"exit status {status}" if status >= 0 else f"signal {-status} ({signal.strsignal(-status)})"
            recipe = self._recipes[name]
            if not recipe.restart:
                raise LiveError(f"{name} stopped unexpectedly, with {how}")
            if time.monotonic() - recipe.started_at > SETTLED_S:
                recipe.crashes = recipe.kills = 0
            killed = status in (-signal.SIGKILL, 128 + signal.SIGKILL)  # The second is from a keeper.
            recipe.kills += killed
            recipe.crashes += not killed
            if recipe.crashes >= MOST_CRASHES or recipe.kills >= MOST_KILLS:
                raise LiveError(f"{name} keeps stopping: {recipe.crashes + recipe.kills} times, the last with {how}")
            with suppress(ProcessLookupError, PermissionError):  # A keeper that was killed has left its child.
                os.killpg(process.pid, signal.SIGKILL)
            process.communicate()
            self.restarts[name] += 1
            self.on_restart(name, how)
            self._launch(name)

    async def watch(self) -> None:
        while True:
            self.check()
            await asyncio.sleep(_POLL_S)

    def stop(self) -> None:
        """The last to start stops first, so that no service sees the broker go."""
        while self.processes:
            _, process = self.processes.popitem()
            try:
                process.communicate(timeout=_GRACE_S)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)  # The group, since the broker is its keeper's child.
                process.wait()
        self.afterwards.close()

    def _launch(self, name: str) -> None:
        recipe = self._recipes[name]
        recipe.started_at = time.monotonic()
        # In a session of its own, Ctrl-C reaches only the parent, which then stops them all in order.
        self.processes[name] = subprocess.Popen(
            recipe.command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env=recipe.environment,
            start_new_session=True,
        )
