"""`rca decode`."""

import re
from enum import StrEnum
from typing import Annotated

import typer

from rca_cli.output import JsonOption, print_json, printable
from rca_scenario.errors import InputError


class Protocol(StrEnum):
    EULYNX = "eulynx"
    ETCS = "etcs"


def command(
    protocol: Annotated[Protocol, typer.Argument(metavar="eulynx|etcs", case_sensitive=False)],
    digits: Annotated[list[str], typer.Argument(metavar="HEX", help="One message. Spaces, colons and 0x are ignored.")],
    as_json: JsonOption = False,
) -> None:
    """Show the fields of a EULYNX telegram or an ETCS radio message."""
    from rca_etcs_radio import codec as radio
    from rca_eulynx import codec as sci

    try:
        data = bytes.fromhex(re.sub(r"\b0[xX]|[\s:,-]", "", " ".join(digits)))
    except ValueError:
        raise InputError("HEX is not whole bytes in hexadecimal; expected such as 9b02800078900282c300") from None
    try:
        if protocol is Protocol.EULYNX:
            fields = list(sci.describe(sci.decode(data)).items())
        else:
            fields = [(name, value) for name, _, value in radio.fields(data)]
    except (sci.TelegramError, radio.MessageError) as error:
        raise InputError(f"not a valid {protocol.name} message: {error}") from error
    if as_json:
        print_json({"fields": fields})
    else:
        print(printable("\n".join(f"{name:<18}{value}".replace("\n", "\\n") for name, value in fields)))
