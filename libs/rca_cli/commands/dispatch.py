"""`rca dispatch`."""

import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, print_json, printable
from rca_scenario.errors import InputError

if TYPE_CHECKING:
    from rca_topology import Span

ANSWER_WITHIN_S = 10


def command(
    action: Annotated[
        str, typer.Argument(metavar="COMMAND", help="Such as restrict, emergency-stop or clear-unknown.")
    ],
    target: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="The service that takes the command, as `rca up` prints it.")
    ],
    name: Annotated[str | None, typer.Argument(metavar="[ID]", help="What it is given for.")] = None,
    track: Annotated[
        list[str] | None,
        typer.Option(metavar="EDGE:FROM-TO", help="Track, in metres; a train's from rear to front. Repeatable."),
    ] = None,
    speed: Annotated[float | None, typer.Option(metavar="KM/H", min=0, max=600, help="0 closes the track.")] = None,
    distance: Annotated[float | None, typer.Option(metavar="M", help="The length of a staff-responsible move.")] = None,
    sweepable: Annotated[bool, typer.Option(help="Whether a train clears a new unknown area.")] = True,
    confirm: Annotated[str, typer.Option(metavar="REQUEST", help="The first step that this one confirms.")] = "",
    dispatcher: Annotated[str, typer.Option(metavar="NAME", envvar="USER", help="Who gives it.")] = "dispatcher",
    area: Annotated[str, typer.Option(metavar="NAME", envvar="RCA_AREA", help="The area of control.")] = "main",
    as_json: JsonOption = False,
) -> None:
    """Give a dispatcher's command to a running system.

    A command that makes track less restrictive takes effect only when it is given again with --confirm.
    """
    from uuid import uuid4

    from rca_api.dispatch.v1 import dispatch_pb2 as pb
    from rca_scenario.dispatch import build_request
    from rca_scenario.model.events import Command
    from rca_scenario.source import Source

    words = {"do": action, "id": name, "speed_kmh": speed, "distance_m": distance, "sweepable": sweepable}
    try:
        given = Source("", words).parse(Command)
    except InputError as error:
        raise InputError(str(error).removeprefix(":1: ").removeprefix("do: ")) from None
    request = build_request(given, [_span(text) for text in track or ()], ())
    request.request_id = uuid4().hex[:8]
    request.order.dispatcher, request.order.confirms_request_id = dispatcher, confirm
    result: pb.Result = _send(request, target, area).result
    outcome = pb.Outcome.Name(result.outcome).removeprefix("OUTCOME_").lower().replace("_", "-")
    if as_json:
        print_json({"request_id": request.request_id, "outcome": outcome, "reason": result.reason})
    elif result.outcome == pb.OUTCOME_NEEDS_CONFIRMATION:
        print(printable(f"To confirm ({result.reason}), give it again with --confirm {request.request_id}"))
    else:
        print(printable(f"Refused: {result.reason}" if result.outcome == pb.OUTCOME_REFUSED else "Done."))
    if result.outcome == pb.OUTCOME_REFUSED:
        raise typer.Exit(EXIT_FAILED)


def _send(request: Any, target: str, area: str) -> Any:
    import asyncio

    import grpc

    from rca_api.subjects import commands
    from rca_runtime.calls import Peers, check_copies
    from rca_runtime.credentials import credentials_for
    from rca_runtime.journal import check_area
    from rca_runtime.log import new_log
    from rca_runtime.roles import DISPATCHER, OPERATOR

    service, credentials = commands()[type(request)].service, credentials_for(check_area(area), DISPATCHER, OPERATOR)

    async def send() -> Any:
        peers = Peers({service: check_copies(target)}, new_log(area, DISPATCHER, lambda: 0, "error"), credentials)
        try:
            await peers.state(service)  # It fails at once where a command would be tried again and again.
            async with asyncio.timeout(ANSWER_WITHIN_S):
                return await peers.command(request)
        finally:
            await peers.close()

    try:
        return asyncio.run(send())
    except TimeoutError:
        raise InputError(
            f"{target} has not answered in {ANSWER_WITHIN_S} s; the command may still take effect"
        ) from None
    except grpc.aio.AioRpcError as error:
        if error.code() == grpc.StatusCode.UNAUTHENTICATED:
            raise InputError(f"{target} does not know this dispatcher; expected its key and its --area") from None
        raise InputError(f"{target} does not answer as {service}: {error.code().name.lower()}") from None


def _span(text: str) -> "Span":
    from rca_topology import Span

    if not (found := re.fullmatch(r"(.+):(\d{1,9}(?:\.\d+)?)-(\d{1,9}(?:\.\d+)?)", text.strip())):
        raise InputError(f"--track: expected EDGE:FROM-TO in metres, such as west:100-250, not {text!r}")
    start, end = (round(float(metres) * 1000) for metres in found.groups()[1:])
    return Span(found[1], min(start, end), max(start, end), start <= end)
