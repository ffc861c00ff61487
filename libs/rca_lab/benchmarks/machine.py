"""What the figures were measured on, and what the system says of a process's memory."""

import os
import platform
import re
from contextlib import suppress
from pathlib import Path

from rca_lab.benchmarks import Unavailable


def describe() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if found := re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            processor = found[1]
    load = f", load {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else ""
    return f"{platform.system()}, {processor}, {os.cpu_count()} cores{load}, Python {platform.python_version()}"


def peak_memory_mb(pid: int) -> float:
    """The most that has been resident. `getrusage` would count the memory of the process that started this one."""
    with suppress(OSError):
        if found := re.search(r"^VmHWM:\s*(\d+) kB$", Path(f"/proc/{pid}/status").read_text(), re.MULTILINE):
            return int(found[1]) * 1024 / 1e6
    raise Unavailable("memory is read from /proc, which needs Linux")
