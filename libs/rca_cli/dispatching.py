"""How `rca up` and `rca run --live` start the dispatcher's console, which is a service and so found by entry point."""

from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING, Annotated, Protocol

import typer

if TYPE_CHECKING:
    from google.protobuf.message import Message

    from rca_api.journal.v1.journal_pb2 import Configuration
    from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
    from rca_core.run import Run
    from rca_lab.judge import Judge
    from rca_lab.monitor import Violation
    from rca_runtime.live import LiveSystem
    from rca_scenario.model.scenario import Scenario

TOKEN_VARIABLE = "RCA_CONSOLE_TOKEN"

ConsoleOption = Annotated[
    str | None,
    typer.Option(
        "--console",
        metavar="HOST:PORT",
        envvar="RCA_CONSOLE",
        help=f"Where the console listens, in place of 127.0.0.1:8400 or a free port. {TOKEN_VARIABLE} sets its token.",
    ),
]


class Session(Protocol):
    """An observer of one run."""

    def observe(self, entry: "Message") -> None: ...

    def finished(self) -> bool: ...

    def attached(self, system: "LiveSystem") -> AbstractAsyncContextManager[None]:
        """Commands and queries reach the system while this lasts."""


class Console(Protocol):
    def serving(self) -> AbstractAsyncContextManager[str]:
        """Gives the page's address."""

    def show(
        self, configuration: "Configuration", violations: Sequence["Violation"], types: Sequence["TrainType"]
    ) -> Session: ...

    async def chosen_example(self) -> str: ...


def new_console(listen: str | None, examples: Sequence[str] = ()) -> Console:
    import os
    from importlib.metadata import entry_points

    point, *_ = entry_points(group="rca.console")
    console: Console = point.load()(listen, os.environ.get(TOKEN_VARIABLE), examples)
    return console


def show(console: Console, scenario: "Scenario", run: "Run", judge: "Judge") -> Session:
    from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
    from rca_scenario.model.fields import to_wire

    types = [to_wire(kind, TrainType) for kind in scenario.train_types]
    return console.show(run.configuration, judge.monitor.violations, types)
