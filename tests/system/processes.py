"""Runs `rca` as a user does, and finds every process that it started."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

PATIENCE_S = 120


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return result


def plain_environment(**variables):
    """Without the settings of whoever runs the tests."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("RCA_", "PYTHONPATH"))}
    return inherited | variables


def living_processes():
    """Process id -> (parent's id, command line)."""
    columns = ["-o", "pid=", "-o", "ppid=", "-o", "stat=", "-o", "args="]
    rows = subprocess.run(["ps", "-A", "-ww", *columns], capture_output=True, text=True, errors="replace", check=True)
    fields = (row.split(None, 3) for row in rows.stdout.splitlines())
    return {int(pid): (int(parent), line) for pid, parent, state, line in fields if not state.startswith("Z")}


class Rca:
    """The command, in a process group of its own as in a terminal, with its own folder for temporary files."""

    def __init__(self, folder: Path, *arguments, **variables):
        self.temporary = folder / "tmp"
        self.temporary.mkdir(parents=True)
        self._output, self._errors = folder / "stdout", folder / "stderr"
        with self._output.open("w") as output, self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "rca_cli", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                env=plain_environment(TMPDIR=str(self.temporary), **variables),
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()

    @property
    def output(self):
        return self._output.read_text()

    @property
    def errors(self):
        return self._errors.read_text()

    def wait_for_output(self, text):
        wait_until(lambda: text in self.output or self.process.poll() is not None, repr(text))
        assert text in self.output, self.errors

    def wait(self):
        return self.process.wait(PATIENCE_S)

    def press_ctrl_c(self):
        os.killpg(self.process.pid, signal.SIGINT)

    def descendants(self):
        """Process id -> command line."""
        table, found = living_processes(), {}
        parents = [self.process.pid]
        for parent in parents:
            children = {pid: line for pid, (its_parent, line) in table.items() if its_parent == parent}
            found |= children
            parents += children
        return found


def scrape(address):
    """The metrics there, by name and sorted labels."""
    with closing(HTTPConnection(address, timeout=30)) as connection:
        connection.request("GET", "/metrics")
        families = text_string_to_metric_families(connection.getresponse().read().decode())
    return {(each.name, *sorted(each.labels.values())): each.value for one in families for each in one.samples}
