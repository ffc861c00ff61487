"""`rca broker`."""

from pathlib import Path
from typing import Annotated

import typer

from rca_cli.joining import TlsOption, use_tls


def command(
    listen: Annotated[str, typer.Option(metavar="HOST:PORT", help="Where it listens.")] = "127.0.0.1:4222",
    area: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", envvar="RCA_AREA", help="An area of control; main if absent. Repeatable."),
    ] = None,
    store: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where to keep the journals; else they go when it stops.")
    ] = None,
    tls: TlsOption = False,
) -> None:
    """Run the broker alone, with a user for each role, until stopped.

    It prints its URL once it is ready, and is started again if it is killed.
    """
    from contextlib import suppress

    from rca_api.subjects import DEFAULT_AREA
    from rca_runtime.broker import start_broker
    from rca_runtime.children import Children
    from rca_runtime.connection import without_credentials
    from rca_runtime.errors import LiveError
    from rca_runtime.waiting import run_until_signal
    from rca_scenario.errors import InputError

    use_tls(tls)
    children = Children()
    children.on_restart = lambda name, how: typer.echo(f"{name} stopped, with {how}; starting it again", err=True)

    async def keep() -> None:
        try:
            url = await start_broker(children, area or [DEFAULT_AREA], listen=listen, store=store)
        except LiveError as error:
            raise InputError(str(error)) from error
        print(without_credentials(url), flush=True)
        await children.watch()

    try:
        with suppress(KeyboardInterrupt, SystemExit):
            run_until_signal(keep())
    finally:
        children.stop()
