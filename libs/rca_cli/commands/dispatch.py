"""`rca dispatch`."""

import re
from typing import TYPE_CHECKING, Annotated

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
        str, typer.Option(metavar="HOST:PORT", help="The safety logic or track status, as `rca up` prints it.")
    ],
    name: Annotated[str | None, typer.Argument(metavar="[ID]", help="What it is given for.")] = None,
    track: Annotated[
        list[str] | None, typer.Option(metavar="EDGE:FROM-TO", help="Track, in metres. Repeatable.")
    ] = None,
    speed: Annotated[float | None, typer.Option(metavar="KM/H", min=0, max=600, help="0 closes the track.")] = None,
    sweepable: Annotated[bool, typer.Option(help="Whether a train clears a new unknown area.")] = True,
    confirm: Annotated[str, typer.Option(metavar="REQUEST", help="The first step that this one confirms.")] = "",
    dispatcher: Annotated[str, typer.Option(metavar="NAME", envvar="USER", help="Who gives it.")] = "dispatcher",
    as_json: JsonOption = False,
) -> None:
    """Give a dispatcher's command to a running system.

    A command that makes track less restrictive takes effect only when it is given again with --confirm.
    """
    from uuid import uuid4

    import grpc

    from rca_api.dispatch.v1 import dispatch_pb2 as pb
    from rca_api.subjects import commands
    from rca_runtime.calls import check_address
    from rca_scenario.dispatch import build_request
    from rca_scenario.model.events import Command
    from rca_scenario.source import Source

    words = {"do": action, "id": name, "speed_kmh": speed, "sweepable": sweepable}
    try:
        given = Source("", words).parse(Command)
    except InputError as error:
        raise InputError(str(error).removeprefix(":1: ").removeprefix("do: ")) from None
    request = build_request(given, [_span(text) for text in track or ()], ())
    request.request_id = uuid4().hex[:8]
    request.order.dispatcher, request.order.confirms_request_id = dispatcher, confirm
    call = commands()[type(request)]
    try:
        with grpc.insecure_channel(check_address(target), options=[("grpc.enable_http_proxy", 0)]) as channel:
            reply: bytes = channel.unary_unary(call.path)(request.SerializeToString(), timeout=ANSWER_WITHIN_S)
    except grpc.RpcError as error:
        raise InputError(f"{target} does not answer as {call.service}: {error.code().name.lower()}") from None
    result: pb.Result = getattr(call.response.FromString(reply), "result")  # noqa: B009
    outcome = pb.Outcome.Name(result.outcome).removeprefix("OUTCOME_").lower().replace("_", "-")
    if as_json:
        print_json({"request_id": request.request_id, "outcome": outcome, "reason": result.reason})
    elif result.outcome == pb.OUTCOME_NEEDS_CONFIRMATION:
        print(printable(f"To confirm ({result.reason}), give it again with --confirm {request.request_id}"))
    else:
        print(printable(f"Refused: {result.reason}" if result.outcome == pb.OUTCOME_REFUSED else "Done."))
    if result.outcome == pb.OUTCOME_REFUSED:
        raise typer.Exit(EXIT_FAILED)


def _span(text: str) -> "Span":
    from rca_topology import Span

    if not (found := re.fullmatch(r"(.+):(\d{1,9}(?:\.\d+)?)-(\d{1,9}(?:\.\d+)?)", text.strip())):
        raise InputError(f"--track: expected EDGE:FROM-TO in metres, such as west:100-250, not {text!r}")
    low, high = sorted(round(float(metres) * 1000) for metres in found.groups()[1:])
    return Span(found[1], low, high)
