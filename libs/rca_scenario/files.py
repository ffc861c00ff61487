"""Writes a file so that an earlier one stays whole until the new one is."""

import os
import secrets
import shutil
from pathlib import Path

from rca_scenario.errors import InputError


def replace_file(path: Path, text: str) -> None:
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: is not an ordinary file; expected the name of a file to write")
    temporary = target.with_name(f".rca-{secrets.token_hex(6)}.tmp")
    try:
        try:
            with temporary.open("x", encoding="utf-8", newline="\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
