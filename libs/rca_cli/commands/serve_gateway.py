"""`rca serve-gateway`."""

from typing import Annotated

import typer

from rca_cli.gateway_options import PointOption, TrainOption, TtdOption, WiretapOption, load_gateways, opened_wiretap
from rca_scenario.errors import InputError


def command(
    point: PointOption = None,
    ttd: TtdOption = None,
    train: TrainOption = None,
    nats_url: Annotated[
        str, typer.Option("--nats-url", metavar="URL", envvar="RCA_NATS_URL", help="The broker.")
    ] = "nats://127.0.0.1:4222",
    area: Annotated[str, typer.Option(metavar="NAME", envvar="RCA_AREA", help="The area of control.")] = "main",
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", envvar="RCA_LISTEN", help="Where to answer gRPC; port 0 is a free one.")
    ] = "127.0.0.1:0",
    wiretap: WiretapOption = None,
    log_level: Annotated[
        str, typer.Option(metavar="LEVEL", envvar="RCA_LOG_LEVEL", help="debug, info, warning or error.")
    ] = "info",
    metrics: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", envvar="RCA_METRICS", help="Where to answer Prometheus.")
    ] = None,
) -> None:
    """Run a gateway on a broker in place of a service, until stopped.

    With --point or --ttd it is the object controller, and with --train the onboard. Once it is ready it prints
    SERVICE=ADDRESS, for --external of `rca up` or `rca run --live`.
    """
    from contextlib import suppress

    from rca_runtime.service import serve
    from rca_runtime.waiting import run_until_signal

    gateways = load_gateways(point, ttd, train)
    if len(gateways.services) > 1:
        raise InputError("a gateway stands in for one service; expected --train in a process of its own")
    (service,) = gateways.services

    def ready(address: str) -> None:
        gateways.connect_outside()
        print(f"{service}={address}", flush=True)

    with gateways, opened_wiretap(wiretap) as tap, suppress(KeyboardInterrupt, SystemExit):
        core = gateways.connect_reference(tap)[service]
        run_until_signal(
            serve(
                service,
                nats_url=nats_url,
                area=area,
                listen=listen,
                core=core,
                log_level=log_level,
                metrics=metrics,
                on_ready=ready,
            )
        )
