"""The processes that a live system starts. Each ends when its standard input does, so none outlives its parent."""

import asyncio
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack

from rca_runtime.errors import LiveError

LOOPBACK = "127.0.0.1"
_POLL_S = 0.1
_GRACE_S = 5.0


class Children:
    def __init__(self) -> None:
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self._reserved = ExitStack()

    def reserve_address(self) -> str:
        """A free port, known before the process that will listen on it has started."""
        holder = self._reserved.enter_context(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind((LOOPBACK, 0))
        address = f"{LOOPBACK}:{holder.getsockname()[1]}"
        if sys.platform != "linux":  # Only Linux lets another socket listen on a port that is being held.
            holder.close()
        return address

    def start(self, name: str, command: Sequence[str], variables: Mapping[str, str] = {}) -> None:
        # In a session of its own, Ctrl-C reaches only the parent, which then stops them all in order.
        self.processes[name] = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env={**os.environ, **variables},
            start_new_session=True,
        )

    def start_service(self, service: str, nats_url: str, area: str, addresses: Mapping[str, str]) -> None:
        variables = {
            "RCA_NATS_URL": nats_url,  # It may hold a password, which a command line would show to every user.
            "RCA_AREA": area,
            "RCA_LISTEN": addresses[service],
            "RCA_PEERS": ",".join(f"{peer}={address}" for peer, address in addresses.items() if peer != service),
            "RCA_LOG_LEVEL": os.environ.get("RCA_LOG_LEVEL") or "warning",
            "OPENBLAS_NUM_THREADS": "1",
        }
        self.start(service, [sys.executable, "-P", "-m", "rca_cli", "serve", service, "--until-input-ends"], variables)

    def check(self) -> None:
        for name, process in self.processes.items():
            if (status := process.poll()) is not None:
                how = f"exit status {status}" if status >= 0 else f"signal {-status} ({signal.strsignal(-status)})"
                raise LiveError(f"{name} stopped unexpectedly, with {how}")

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
        self._reserved.close()
