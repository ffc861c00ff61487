"""What is behind a gateway, from options such as `--point P1,name=99W1,listen=127.0.0.1:50051`."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_eulynx.codec import HEADER, LONGEST_BYTES, encode_name
from rca_eulynx.connection import Terms
from rca_eulynx.telegrams import Role
from rca_eulynx.values import Protocol
from rca_runtime.calls import check_address
from rca_scenario.errors import InputError, suggestion

DEFAULT_TDS = "TDS1"
LONGEST_TRAIN_MM = 4_095_000


@dataclass(frozen=True)
class SciLink:
    """One connection: to a point, or to a train detection system with its sections."""

    terms: Terms
    names: Mapping[str, str]
    """The id in the layout -> the name in telegrams."""
    role: Role = Role.INTERLOCKING
    """The one that this side plays."""
    listen: str | None = None
    connect: str | None = None
    rasta_id: int | None = None
    coupled: bool = False
    """Whether the outside element works the simulator itself, through the journal."""

    @property
    def outside(self) -> bool:
        return bool(self.listen or self.connect)

    @property
    def title(self) -> str:
        return f"{'point' if self.terms.protocol is Protocol.POINT else 'TDS'} {self.terms.element}"


@dataclass(frozen=True)
class RadioLink:
    train_id: str
    engine: int | None = None
    listen: str | None = None
    cab: str | None = None

    @property
    def title(self) -> str:
        return f"train {self.train_id}"


def read_sci_links(points: Sequence[str], ttds: Sequence[str]) -> list[SciLink]:
    links = []
    for point, given in _read_all("--point", points, _SCI_KEYS).items():
        name = given.pop("name", None) or _own_name("--point", point)
        links.append(_sci_link(f"--point {point}", Protocol.POINT, name, {point: name}, given))
    systems: dict[str, tuple[dict[str, str], dict[str, Any]]] = {}
    for ttd, given in _read_all("--ttd", ttds, {**_SCI_KEYS, "tds": _name}).items():
        names, shared = systems.setdefault(tds := given.pop("tds", DEFAULT_TDS), ({}, {}))
        if (name := given.pop("name", None) or _own_name("--ttd", ttd)) in names.values():
            raise InputError(f"--ttd {ttd}: {tds} has another section called {name!r}; expected a name for each")
        names[ttd] = name
        for key, value in given.items():
            if shared.setdefault(key, value) != value:
                raise InputError(
                    f"--ttd {ttd}: the sections of {tds} differ in {key}; expected tds=NAME for each system"
                )
    for tds, (names, shared) in systems.items():
        links.append(_sci_link(f"--ttd {next(iter(names))}", Protocol.TDS, tds, names, shared))
    for address in dict.fromkeys(link.listen for link in links if link.listen):
        ids = [link.rasta_id for link in links if link.listen == address]
        if len(ids) > 1 and (None in ids or len(set(ids)) < len(ids)):
            raise InputError(f"{len(ids)} connections listen on {address}; expected a different rasta-id=N for each")
    return links


def read_radio_links(trains: Sequence[str]) -> list[RadioLink]:
    links = [RadioLink(train, **given) for train, given in _read_all("--train", trains, _RADIO_KEYS).items()]
    if link := next((link for link in links if link.cab and not link.listen), None):
        raise InputError(f"--train {link.train_id}: a cab is for an outside unit; expected listen=HOST:PORT as well")
    return links


def check_sci_links(links: Iterable[SciLink], configuration: Configuration) -> None:
    layout = configuration.layout
    for link in links:
        point = link.terms.protocol is Protocol.POINT
        option, kind = ("--point", "point") if point else ("--ttd", "train detection section")
        known = [blades.id for blades in layout.blades] if point else [ttd.id for ttd in layout.ttds]
        for name in (name for name in link.names if name not in known):
            if point and any(derailer.id == name for derailer in layout.derailers):
                raise InputError(f"--point {name}: is a derailer, which SCI-P does not describe; expected a point")
            raise InputError(f"{option} {name}: {configuration.name} has no such {kind}{suggestion(name, known)}")


def check_radio_links(links: Iterable[RadioLink], configuration: Configuration) -> None:
    trains = {train.id: train.type for train in configuration.trains}
    for name in (link.train_id for link in links):
        if name not in trains:
            raise InputError(f"--train {name}: {configuration.name} has no such train{suggestion(name, trains)}")
        if trains[name].kind == TRAIN_KIND_UNFITTED:
            raise InputError(f"--train {name}: is unfitted; expected a train with ETCS")
        if trains[name].length_mm > LONGEST_TRAIN_MM:
            raise InputError(f"--train {name}: is too long for L_TRAIN; expected at most {LONGEST_TRAIN_MM // 1000} m")


def _sci_link(place: str, protocol: Protocol, element: str, names: dict[str, str], given: dict[str, Any]) -> SciLink:
    terms = {key: given.pop(key) for key in ("interlocking", "version", "checksum") if key in given}
    link = SciLink(Terms(protocol, element, **terms), names, **{key.replace("-", "_"): given[key] for key in given})
    if link.listen and link.connect:
        raise InputError(f"{place}: has both listen and connect; expected one")
    if not link.outside and (link.role is Role.FIELD or link.coupled):
        raise InputError(f"{place}: has no far end; expected listen=HOST:PORT or connect=HOST:PORT")
    return link


def _read_all(option: str, texts: Sequence[str], keys: Mapping[str, Callable[[str], Any]]) -> dict[str, dict[str, Any]]:
    """A comma divides only where a key follows it, so an id may hold one."""
    found: dict[str, dict[str, Any]] = {}
    for text in texts:
        target, *pairs = (part.strip() for part in re.split(r",(?=\s*[\w-]+\s*=)", text.strip().rstrip(",")))
        if not target or target in found:
            raise InputError(f"{option} {text}: {'is given twice' if target else 'has no id'}; expected each id once")
        given = found[target] = {}
        for pair in pairs:
            key, _, value = (part.strip() for part in pair.partition("="))
            if (key := key.lower().replace("_", "-")) not in keys:
                raise InputError(f"{option} {target}: {key!r} is unknown{suggestion(key, keys)}")
            if key in given:
                raise InputError(f"{option} {target}: {key} is given twice; expected it once")
            try:
                given[key] = keys[key](value)
            except (ValueError, InputError) as error:
                raise InputError(f"{option} {target}: {key}: {error}") from None
    return found


def _own_name(option: str, target: str) -> str:
    try:
        return _name(target)
    except ValueError as error:
        raise InputError(f"{option} {target}: needs name=NAME, as {error}") from None


def _name(text: str) -> str:
    if not (name := text.rstrip("_")):
        raise ValueError("is empty; expected a name")
    encode_name(name)
    return name


def _number(bits: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        base = 16 if re.fullmatch(r"0[xX][0-9a-fA-F]{1,16}", text) else 10
        if (base == 16 or re.fullmatch(r"[0-9]{1,20}", text)) and int(text, base) < 2**bits:
            return int(text, base)
        raise ValueError(f"is {text!r}; expected a whole number from 0 to {2**bits - 1}")

    return read


def _checksum(text: str) -> bytes:
    longest = LONGEST_BYTES - HEADER.size - 3
    if not re.fullmatch(f"([0-9a-f]{{2}}){{0,{longest}}}", digits := text.lower().removeprefix("0x").replace(" ", "")):
        raise ValueError(f"is {text!r}; expected up to {longest} bytes in hexadecimal")
    return bytes.fromhex(digits)


def _one_of(choices: Mapping[str, Any]) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if text.lower() not in choices:
            raise ValueError(f"is {text!r}; expected one of {', '.join(choices)}")
        return choices[text.lower()]

    return read


_SCI_KEYS: dict[str, Callable[[str], Any]] = {
    "name": _name,
    "interlocking": _name,
    "version": _number(8),
    "checksum": _checksum,
    "role": _one_of({role.value: role for role in Role}),
    "listen": check_address,
    "connect": check_address,
    "rasta-id": _number(32),
    "coupled": _one_of({"yes": True, "no": False, "true": True, "false": False}),
}
_RADIO_KEYS: dict[str, Callable[[str], Any]] = {"engine": _number(24), "listen": check_address, "cab": check_address}
