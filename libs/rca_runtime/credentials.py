"""What a role shows to the broker and to other services. All of it follows from one key, made on first use."""

import hmac
import json
import os
import re
import secrets
import tempfile
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Self

from rca_runtime.roles import IN_EVERY_AREA, ROLES, SERVERS, callers_of
from rca_scenario.errors import InputError, suggestion

FORMAT = "rca-credentials/1"
KEY_FORMAT = "rca-key/1"
VARIABLE = "RCA_CREDENTIALS"
BROKER = "broker"
EVERY_AREA = "all"


@dataclass(frozen=True, repr=False)
class Tls:
    """In PEM."""

    authority: str
    certificate: str
    private_key: str


@dataclass(frozen=True)
class Credentials:
    area: str
    role: str
    user: str
    inbox_prefix: str
    """The broker delivers to this user only on subjects that begin with it."""
    password: str = field(repr=False)
    key: str = field(repr=False)
    """It seals message ids and snapshots. The broker does not know it."""
    tokens: dict[str, str] = field(repr=False)
    """Service -> the token to call it with. Each has its own, so none can pass for its caller elsewhere."""
    callers: dict[str, str] = field(repr=False)
    """Role -> the token that it calls this service with."""
    tls: Tls | None = None

    def as_text(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, indent=2) + "\n"

    @classmethod
    def from_text(cls, text: str, source: str) -> Self:
        try:
            given = json.loads(text)
            if given["format"] != FORMAT:
                raise InputError(f"{source}: has the format {str(given['format'])[:40]!r}; expected {FORMAT}")
            words = {name: given[name] for name in ("area", "role", "user", "inbox_prefix", "password", "key")}
            tokens, callers, tls = given["tokens"], given["callers"], given.get("tls")
            values = [*words.values(), *tokens.values(), *callers.values(), *(tls or {}).values()]
            if not all(isinstance(value, str) and value and value.isascii() for value in values):
                raise ValueError
            return cls(**words, tokens=tokens, callers=callers, tls=Tls(**tls) if tls else None)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError(f"{source}: holds no credentials; expected what `rca credentials` writes") from None

    def role_of(self, token: str) -> str | None:
        given = token.encode(errors="replace")
        return next((role for role, own in self.callers.items() if hmac.compare_digest(given, own.encode())), None)


class Key:
    """Whoever has it can make the credentials of every role in every area."""

    def __init__(self, secret: bytes) -> None:
        self._secret = secret

    def derived(self, *purpose: str) -> str:
        return hmac.new(self._secret, "/".join(purpose).encode(), "sha256").hexdigest()

    def password(self, user: str) -> str:
        return self.derived("password", user)

    def issue(self, area: str, role: str) -> Credentials:
        if role not in ROLES:
            raise InputError(f"there is no role {role!r}{suggestion(role, ROLES)}")
        user = user_name(area, role)
        return Credentials(
            area,
            role,
            user,
            inbox_prefix(user),
            self.password(user),
            self.derived("key", user),
            {server: self.derived("token", area, server, role) for server in SERVERS if role in callers_of(server)},
            {each: self.derived("token", area, role, each) for each in (callers_of(role) if role in SERVERS else ())},
            self.tls(tls_name(area, role)),
        )

    def tls(self, *names: str) -> Tls | None:
        if not tls_is_wanted():
            return None
        from rca_runtime.certificates import issue_certificate

        return Tls(*issue_certificate(bytes.fromhex(self.derived("authority")), names))


def user_name(area: str, role: str) -> str:
    return f"{role}.{EVERY_AREA if role in IN_EVERY_AREA else area}"


def inbox_prefix(user: str) -> str:
    return f"inbox.{user}"


def tls_name(area: str, role: str) -> str:
    """A caller checks a certificate against this, and not against an address, which many services may share."""
    return f"{BROKER}.rca" if role == BROKER else f"{role}.{area.replace('_', '-')}.rca"


def tls_is_wanted() -> bool:
    given = os.environ.get("RCA_TLS", "").strip().lower()
    if given not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        raise InputError(f"RCA_TLS is {given[:20]!r}; expected 1 or 0")
    return given in ("1", "true", "yes", "on")


def credentials_for(area: str, *roles: str) -> Credentials:
    """Those of the first of the roles that this process has: in RCA_CREDENTIALS, or else from the user's key."""
    if not (named := os.environ.get(VARIABLE, "").strip()):
        return own_key().issue(area, roles[0])
    if named.startswith("{"):
        source, found = VARIABLE, Credentials.from_text(named, VARIABLE)
    else:
        files = [Path(named, f"{role}.json") for role in roles] if os.path.isdir(named) else [Path(named)]
        source = str(next(filter(os.path.exists, files), files[0]))
        found = Credentials.from_text(_read(Path(source)), source)
    if found.role not in roles:
        raise InputError(f"{source}: holds the credentials of {found.role}; expected those of {' or '.join(roles)}")
    if found.area != area and found.role not in IN_EVERY_AREA:
        raise InputError(f"{source}: holds credentials for the area {found.area}; expected {area}")
    return found


def own_key() -> Key:
    if named := os.environ.get("RCA_SECRETS"):
        return _stored_key(Path(named).expanduser().absolute())
    folder = Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state"), "rca")
    try:
        return _stored_key(folder) if folder.is_absolute() else _passing_key()
    except InputError:
        if os.path.exists(folder / "key"):
            raise
        return _passing_key()


@cache
def _passing_key() -> Key:
    """For a user with no home to write to. It serves this process and those that it starts."""
    return Key(secrets.token_bytes(32))


@cache
def _stored_key(folder: Path) -> Key:
    path = folder / "key"
    if not os.path.exists(path):
        write_secret(path, f"{KEY_FORMAT} {secrets.token_hex(32)}\n", replace=False)
    if not (found := re.fullmatch(rf"{KEY_FORMAT}\s+([0-9a-f]{{64}})", _read(path).strip())):
        raise InputError(f"{path}: holds no key; expected {KEY_FORMAT} and 64 hex digits, or no file, for a new key")
    return Key(bytes.fromhex(found[1]))


def write_secret(path: Path, text: str, *, replace: bool = True) -> None:
    """Only its owner can read it, and it is never there in part. Without `replace`, the first to write wins."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, temporary = tempfile.mkstemp(prefix=".rca-", dir=path.parent)
        try:
            with open(handle, "w", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(handle)
            with suppress(FileExistsError):
                (os.replace if replace else os.link)(temporary, path)
        finally:
            Path(temporary).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
