"""The options with which a supplier's service joins a run, or goes on the test rig."""

from typing import TYPE_CHECKING, Annotated

import typer

from rca_scenario.errors import InputError

if TYPE_CHECKING:
    from rca_core.run import Observer, Run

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
        help="A program to start as the service. It gets RCA_NATS_URL, RCA_AREA, RCA_LISTEN and RCA_PEERS.",
    ),
]
ListenOption = Annotated[
    str | None,
    typer.Option("--listen", metavar="HOST:PORT", help="Where a plan-execution target calls the safety logic."),
]
TimeoutOption = Annotated[
    float, typer.Option("--timeout", min=0.1, max=3600, metavar="SECONDS", help="How long one answer may take.")
]


def carry_out(
    run: "Run", observer: "Observer", *, live: bool, external: list[str] | None, nats_url: str | None, area: str | None
) -> None:
    """Runs in this process, or in lockstep on the live services, of which some may be a supplier's."""
    if not live:
        from rca_runtime.in_process import run_in_process

        if external:
            raise InputError("--external needs --live")
        run_in_process(run, observer)
        return

    from rca_runtime.calls import parse_addresses
    from rca_runtime.live import LiveSystem
    from rca_runtime.waiting import run_until_signal

    running = parse_addresses(external or [])

    async def play() -> None:
        async with LiveSystem(run, observer.observe, nats_url=nats_url, area=area, external=running) as system:
            await system.play(observer.finished)

    run_until_signal(play())
