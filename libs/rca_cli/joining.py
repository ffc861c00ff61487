"""The options with which a supplier's service joins a run, or goes on the test rig."""

import os
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from rca_scenario.errors import InputError

if TYPE_CHECKING:
    from rca_core.run import Observer, Run
    from rca_runtime.live import LiveSystem

ServiceArgument = Annotated[str, typer.Argument(metavar="SERVICE", help="Such as safety-logic.")]
ExternalOption = Annotated[
    list[str] | None,
    typer.Option(
        "--external",
        metavar="SERVICE=HOST:PORT",
        envvar="RCA_EXTERNAL",
        help="A service that is already running on the broker, in place of the built-in one.",
    ),
]
BrokerOption = Annotated[
    str | None,
    typer.Option("--nats-url", metavar="URL", envvar="RCA_NATS_URL", help="A broker, in place of the embedded one."),
]
AreaOption = Annotated[
    str | None, typer.Option("--area", metavar="NAME", envvar="RCA_AREA", help="The area of control on that broker.")
]
TargetOption = Annotated[
    str | None,
    typer.Option(
        "--target", metavar="HOST:PORT", help="A service that is already running on the broker at --nats-url."
    ),
]
StartOption = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="COMMAND",
        help="A program to start as the service. It gets RCA_NATS_URL, RCA_AREA, RCA_LISTEN, RCA_PEERS and "
        "RCA_CREDENTIALS.",
    ),
]
ListenOption = Annotated[
    str | None,
    typer.Option("--listen", metavar="HOST:PORT", help="Where a plan-execution target calls the safety logic."),
]
TimeoutOption = Annotated[
    float, typer.Option("--timeout", min=0.1, max=3600, metavar="SECONDS", help="How long one answer may take.")
]
TlsOption = Annotated[bool, typer.Option("--tls", help="Use TLS for the broker and gRPC, as RCA_TLS=1 does.")]


def use_tls(wanted: bool) -> None:
    """By the variable, which the processes that this one starts get too."""
    if wanted:
        os.environ["RCA_TLS"] = "1"


class Joining(NamedTuple):
    """Who else takes part in a live run, and where."""

    external: list[str] | None
    nats_url: str | None
    area: str | None

    def check(self, *, live: bool) -> "Joining":
        if self.external and not live:
            raise InputError("--external needs --live")
        return self

    def system(self, run: "Run", observer: "Observer") -> "LiveSystem":
        """In lockstep."""
        from rca_runtime.calls import parse_addresses
        from rca_runtime.live import LiveSystem

        running = parse_addresses(self.external or [])
        return LiveSystem(run, observer.observe, nats_url=self.nats_url, area=self.area, external=running)
