"""Reads other people's files within stated limits. XML entities are never expanded or fetched."""

import gzip
import json
import zlib
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from rca_importers.account import Account
from rca_scenario.errors import InputError, field_name
from rca_scenario.source import decode, explain

T = TypeVar("T")

MAX_BYTES = 512 * 2**20
MAX_INFLATION = 200
"""No real file packs tighter than this, so one that does is refused without unpacking it all."""
FREE_INFLATION_BYTES = 16 * 2**20


class Foreign(BaseModel):
    """The part of another tool's JSON that is read. Other keys are kept, so that the account can name them."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False, coerce_numbers_to_str=True)


def account_for_keys(models: Iterable[Foreign], what: str, read: Collection[str], account: Account) -> None:
    """Names in the account each key with content that no model takes. `read` are further keys that need no mention."""
    counts: Counter[str] = Counter()
    for model in models:
        for key, value in (model.model_extra or {}).items():
            if value and key not in read:
                counts[key] += len(value) if isinstance(value, list) else 1
    for key, count in counts.items():
        account.left_out.count(f"{key!r} entries of {what}, which are not modelled", count)


def unpacked_limit(packed_bytes: int) -> int:
    return min(MAX_BYTES, max(FREE_INFLATION_BYTES, MAX_INFLATION * packed_bytes))


def read_bytes(path: Path, first: int = 0) -> bytes:
    """The file's content, unpacked if it is gzip; or only its first bytes, as they are."""
    try:
        if first:
            with path.open("rb") as file:
                return file.read(first)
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
