"""`python keeper.py FOLDER COMMAND...` runs a command until standard input ends, and then deletes the folder.

If the command ends first, the folder stays, for the parent to start it again on.
Standard input is a pipe from the parent. The system closes it however the parent ends, even by SIGKILL.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable


def when_input_ends(act: Callable[[], object]) -> None:
    def watch() -> None:
        while os.read(0, 4096):
            pass
        act()

    threading.Thread(target=watch, daemon=True).start()


def keep(folder: str, command: list[str]) -> int:
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    orphaned = threading.Event()

    def end() -> None:
        orphaned.set()
        child.kill()

    signal.signal(signal.SIGTERM, lambda number, frame: child.kill())
    when_input_ends(end)
    status = child.wait()
    if orphaned.is_set():
        shutil.rmtree(folder, ignore_errors=True)
    return status if status >= 0 else 128 - status


if __name__ == "__main__":
    sys.exit(keep(sys.argv[1], sys.argv[2:]))
