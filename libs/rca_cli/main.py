"""Gathers the commands, and turns failures into messages and exit statuses."""

import gc
import importlib
import io
import os
import pkgutil
import sys

import typer

from rca_cli import commands
from rca_cli.output import EXIT_FAILED, EXIT_UNUSABLE_INPUT, printable
from rca_runtime.errors import LiveError
from rca_scenario.errors import InputError


def application() -> typer.Typer:
    app = typer.Typer(
        name="rca",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    @app.callback()
    def rca() -> None:
        """RCA Rail: an executable Reference CCS Architecture. A laboratory system, never for real trains.

        Exit status: 0 all well, 1 the railway or the thing under test failed, 2 unusable input.
        """

    for module in pkgutil.iter_modules(commands.__path__):
        command = importlib.import_module(f"{commands.__name__}.{module.name}").command
        app.command(module.name.rstrip("_").replace("_", "-"))(command)
    return app


def main() -> None:
    # A run makes millions of short-lived tuples and almost no cycles.
    gc.set_threshold(100_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        application()(prog_name="rca")
    except InputError as error:
        print(printable(str(error)), file=sys.stderr)
        sys.exit(EXIT_UNUSABLE_INPUT)
    except LiveError as error:
        print(printable(str(error)), file=sys.stderr)
        sys.exit(EXIT_FAILED)
    except Exception as error:
        if os.environ.get("RCA_TRACEBACK"):
            raise
        print(printable(f"rca failed: {error} ({type(error).__name__})"), file=sys.stderr)
        print("Set RCA_TRACEBACK=1 to see where.", file=sys.stderr)
        sys.exit(EXIT_FAILED)
