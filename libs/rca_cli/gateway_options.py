"""What `rca gateway` and `rca serve-gateway` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer

from rca_cli.output import printable
from rca_scenario.errors import InputError

_SCI_KEYS = "name, listen, connect, rasta-id, role, interlocking, version, checksum, coupled"

PointOption = Annotated[
    list[str] | None, typer.Option(metavar="ID[,KEY=VALUE...]", help=f"A point behind SCI-P. Keys: {_SCI_KEYS}.")
]
TtdOption = Annotated[
    list[str] | None,
    typer.Option(metavar="ID[,KEY=VALUE...]", help="A section behind SCI-TDS. The same keys, and tds."),
]
TrainOption = Annotated[
    list[str] | None,
    typer.Option(metavar="ID[,KEY=VALUE...]", help="A train behind ETCS radio. Keys: listen, cab, engine."),
]
WiretapOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write every message, in hex and decoded, to a JSON Lines file.")
]


def load_gateways(points: list[str] | None, ttds: list[str] | None, trains: list[str] | None) -> Any:
    """The gateways are a service, which the command line may not import."""
    from importlib.metadata import entry_points

    kind = entry_points(group="rca.gateways")["gateways"].load()
    return kind(points or [], ttds or [], trains or [], lambda line: typer.echo(printable(line), err=True))


@contextmanager
def opened_wiretap(path: Path | None) -> Iterator[TextIO | None]:
    """It replaces an earlier wiretap, and no other file."""
    if path is None:
        yield None
        return
    try:
        if path.is_file():
            with path.open("rb") as earlier:
                if earlier.read(10) not in (b"", b'{"time_s":'):
                    raise InputError(f"{path}: holds something else; expected a new file for the wiretap")
        wiretap = path.open("w", encoding="utf-8", buffering=1)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    with wiretap:
        yield wiretap
