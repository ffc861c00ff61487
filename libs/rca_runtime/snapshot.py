"""Any core as bytes, and back.

A snapshot is three lines and a body: `rca-snapshot/1`, a header in JSON, a seal, and the core's objects as a
compressed pickle. Opening a pickle can run code, so the seal, an HMAC-SHA256 of the rest, is checked first. Only who
has the key can make a snapshot that opens.

A core's objects mean something only to the code that made them. So the header names that code, and other code does
not open the snapshot. A core that keeps its state compatible by itself says so with a `state_version`.
"""

import hashlib
import hmac
import importlib.util
import io
import json
import marshal
import pickle
import re
import secrets
import sys
import zlib
from collections.abc import Mapping, MutableMapping, MutableSequence
from functools import cache
from pathlib import Path
from types import CellType, FunctionType, MappingProxyType
from typing import Any

from rca_core import Core

FORMAT = b"rca-snapshot/1"
_OWN_KEY = secrets.token_bytes(32)
"""Without a key, a snapshot opens only in the process that made it."""


class SnapshotError(Exception):
    """Its text says why a snapshot cannot be made or used."""


def to_bytes(core: Core, key: bytes = _OWN_KEY, notes: Mapping[str, Any] = {}) -> bytes:
    """`notes` go in the header, for `read_header`."""
    state = io.BytesIO()
    try:
        _Pickler(state, protocol=5).dump(core)
    except Exception as error:
        raise SnapshotError(f"the state of {type(core).__name__} cannot be stored: {error}") from error
    kind = type(core)
    header = json.dumps({**notes, "core": _name(kind), "code": code_of(kind)}).encode()
    body = zlib.compress(state.getbuffer(), 1)
    return b"\n".join((FORMAT, header, _seal(key, header, body), body))


def from_bytes(snapshot: bytes, key: bytes = _OWN_KEY, kind: type[Core] | None = None) -> Core:
    """`kind` is the class that the core must have."""
    header, body = _unsealed(snapshot, key)
    if kind and header["core"] != _name(kind):
        raise SnapshotError(f"it holds a {header['core']}; expected a {_name(kind)}")
    try:
        if header["code"] == code_of(kind or _class(header["core"])):
            core: Core = pickle.loads(zlib.decompress(body))
            return core
    except Exception as error:
        raise SnapshotError(f"its state does not load: {error}") from error
    raise SnapshotError("other code wrote it")


def read_header(snapshot: bytes, key: bytes = _OWN_KEY) -> dict[str, Any]:
    return _unsealed(snapshot, key)[0]


@cache
def code_of(kind: type[Core]) -> str:
    """The core's `state_version`, or else a digest of its packages and of the libraries of ours that they import.

    A host asks at its start, because the files may be replaced while it runs.
    """
    if version := vars(kind).get("state_version"):
        return f"version {version}"
    modules = [base.__module__ for base in kind.__mro__ if issubclass(base, Core)]
    names = [top if (top := name.partition(".")[0]) in sys.modules and _files(top) else name for name in modules]
    digests = {}
    for name in names:
        if name not in digests:
            sources = [file.read_bytes() for file in _files(name)]
            digests[name] = [hashlib.sha256(source).hexdigest() for source in sources]
            for source in sources:
                names += (found.decode() for found in re.findall(rb"\n *(?:from|import) (rca_\w+)", source))
    return hashlib.sha256(repr((sys.version_info[:2], sorted(digests.items()))).encode()).hexdigest()


def _files(module: str) -> list[Path]:
    spec = getattr(sys.modules[module], "__spec__", None) if module in sys.modules else importlib.util.find_spec(module)
    if not spec or not spec.has_location or not spec.origin:
        return []
    origin = Path(spec.origin)
    if spec.submodule_search_locations is None:
        return [origin]
    return sorted(file for file in origin.parent.rglob("*") if file.suffix in (".py", ".so", ".pyd"))


def _name(kind: type[Core]) -> str:
    return f"{kind.__module__}:{kind.__qualname__}"


def _class(name: str) -> Any:
    module, _, path = name.partition(":")
    found = sys.modules.get(module) or importlib.import_module(module)
    for part in path.split("."):
        found = getattr(found, part)
    return found


def _seal(key: bytes, header: bytes, body: bytes) -> bytes:
    return hmac.new(key, b"\n".join((FORMAT, header, body)), "sha256").hexdigest().encode()


def _unsealed(snapshot: bytes, key: bytes) -> tuple[dict[str, Any], bytes]:
    version, header, seal, body = [*snapshot.split(b"\n", 3), b"", b"", b""][:4]
    if version != FORMAT:
        raise SnapshotError(f"it begins with {version[:20]!r}; expected {FORMAT.decode()}")
    if not hmac.compare_digest(seal, _seal(key, header, body)):
        raise SnapshotError("it is damaged, or was sealed with another key")
    return json.loads(header), body


class _Pickler(pickle.Pickler):
    """It also takes what cores keep and pickle does not: protobuf's lists and maps, and lambdas."""

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if kind is FunctionType and "<" in value.__qualname__:
            cells = tuple(cell.cell_contents for cell in value.__closure__ or ())
            made = (marshal.dumps(value.__code__), value.__globals__["__name__"], len(cells))
            return _function, made, (cells, value.__defaults__, value.__kwdefaults__), None, None, _fill_function
        if kind is MappingProxyType:
            return _read_only, (dict(value),)
        if kind.__module__ == "google._upb._message":
            if isinstance(value, MutableMapping):
                return dict, (list(value.items()),)
            if isinstance(value, MutableSequence):
                return list, (list(value),)
        return NotImplemented


def _function(code: bytes, module: str, cells: int) -> FunctionType:
    scope = vars(sys.modules.get(module) or importlib.import_module(module))
    return FunctionType(marshal.loads(code), scope, closure=tuple(CellType() for _ in range(cells)))


def _fill_function(function: FunctionType, state: tuple[Any, Any, Any]) -> None:
    """Apart from `_function`, since a closure may hold the object that holds the function."""
    contents, function.__defaults__, function.__kwdefaults__ = state
    for cell, content in zip(function.__closure__ or (), contents, strict=True):
        cell.cell_contents = content


def _read_only(items: dict[Any, Any]) -> Mapping[Any, Any]:
    return MappingProxyType(items)
