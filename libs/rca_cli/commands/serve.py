"""`rca serve`."""

from typing import Annotated

import typer

from rca_cli.joining import TlsOption, use_tls


def command(
    service: Annotated[str, typer.Argument(metavar="SERVICE", envvar="RCA_SERVICE", help="Such as safety-logic.")],
    nats_url: Annotated[
        str, typer.Option("--nats-url", metavar="URL", envvar="RCA_NATS_URL", help="The broker.")
    ] = "nats://127.0.0.1:4222",
    area: Annotated[str, typer.Option(metavar="NAME", envvar="RCA_AREA", help="The area of control.")] = "main",
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", envvar="RCA_LISTEN", help="Where to answer gRPC; port 0 is a free one.")
    ] = "127.0.0.1:0",
    peer: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SERVICE=HOST:PORT",
            envvar="RCA_PEERS",
            help="A service that this one calls. Plan execution needs safety-logic.",
        ),
    ] = None,
    log_level: Annotated[
        str, typer.Option(metavar="LEVEL", envvar="RCA_LOG_LEVEL", help="debug, info, warning or error.")
    ] = "info",
    log_format: Annotated[str, typer.Option(metavar="FORMAT", envvar="RCA_LOG_FORMAT", help="text or json.")] = "text",
    metrics: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", envvar="RCA_METRICS", help="Where to answer Prometheus.")
    ] = None,
    tls: TlsOption = False,
    until_input_ends: Annotated[
        bool, typer.Option("--until-input-ends", help="Stop when standard input ends, as it does when a parent dies.")
    ] = False,
) -> None:
    """Run one service on a broker, until stopped.

    It needs no files: the layout and settings come from the journal. It prints its gRPC address once it is ready.
    """
    import os
    from contextlib import suppress

    from rca_runtime.keeper import when_input_ends

    if until_input_ends:
        when_input_ends(lambda: os._exit(0))

    use_tls(tls)
    _import_structlog_without_rich()
    from rca_runtime.calls import parse_addresses
    from rca_runtime.service import serve
    from rca_runtime.waiting import run_until_signal

    with suppress(KeyboardInterrupt, SystemExit):
        run_until_signal(
            serve(
                service,
                nats_url=nats_url,
                area=area,
                listen=listen,
                peers=parse_addresses(peer or []),
                log_level=log_level,
                log_format=log_format,
                metrics=metrics,
                on_ready=lambda address: print(address, flush=True),
            )
        )


def _import_structlog_without_rich() -> None:
    """structlog imports rich if it can, for a renderer that is not used here. That is a third of a service's start."""
    import importlib
    import sys

    if "rich" not in sys.modules:
        sys.modules["rich"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("structlog")
        finally:
            del sys.modules["rich"]
