"""Reads other people's files within stated limits. XML entities are never expanded or fetched."""

import gzip
import json
import zlib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from rca_scenario.errors import InputError, field_name
from rca_scenario.source import decode, explain

T = TypeVar("T")

MAX_BYTES = 1024 * 2**20
MAX_INFLATION = 200
"""No real file packs tighter than this, so one that does is refused without unpacking it all."""
FREE_INFLATION_BYTES = 16 * 2**20


class Foreign(BaseModel):
    """The part of another tool's JSON that is read. Other keys are kept, so that the account can name them."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False, coerce_numbers_to_str=True)


def unpacked_limit(packed_bytes: int) -> int:
    return min(MAX_BYTES, max(FREE_INFLATION_BYTES, MAX_INFLATION * packed_bytes))


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzip."""
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 2**20} MiB")
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            limit = unpacked_limit(size) if packed else MAX_BYTES
            stream = gzip.GzipFile(fileobj=file) if packed else file
            chunks, total = [], 0
            while total <= limit and (chunk := stream.read(2**24)):
                chunks.append(chunk)
                total += len(chunk)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: is a damaged gzip file: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if total > limit:
        raise InputError(f"{path}: unpacks to more than the limit of {limit // 2**20} MiB for a file of its size")
    return b"".join(chunks)


def parse_json(raw: bytes, name: str) -> Any:
    try:
        return json.loads(decode(raw, name))
    except json.JSONDecodeError as error:
        raise InputError(f"{name}:{error.lineno}: not valid JSON: {error.msg} (column {error.colno})") from None
    except RecursionError:
        raise InputError(f"{name}: is nested deeper than the limit") from None
    except ValueError:
        raise InputError(f"{name}: not valid JSON: a number has too many digits") from None


def validated(kind: type[T], data: Any, name: str) -> T:
    """`data` as the given type, or a message with the first place at which it is not."""
    try:
        return TypeAdapter(kind).validate_python(data)
    except ValidationError as error:
        problem = error.errors(include_url=False)[0]
        place, owner = problem["loc"], ""
        for key in place:
            try:
                data = data[key]
                owner = f" (of {data['id']!r})"
            except (LookupError, TypeError):
                continue
        where = f"{field_name(place)}{owner}: " if place else ""
        raise InputError(f"{name}: {where}{explain(problem, Foreign)}") from None
