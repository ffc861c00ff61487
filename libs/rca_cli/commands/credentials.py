"""`rca credentials`."""

from pathlib import Path
from typing import Annotated

import typer

from rca_cli.joining import TlsOption, use_tls
from rca_cli.output import printable


def command(
    roles: Annotated[
        list[str],
        typer.Argument(
            metavar="ROLE...",
            help="A service, clock, console, dispatcher, observer, handover or operator; or broker, for its settings. "
            "NAME/ROLE writes to the folder NAME in the output folder.",
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where to write ROLE.json.")],
    area: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", envvar="RCA_AREA", help="The area of control. For the broker, repeat it."),
    ] = None,
    node: Annotated[
        list[str] | None,
        typer.Option(metavar="HOST", help="A host of the broker. Repeat it for a cluster, to get routes.conf too."),
    ] = None,
    tls: TlsOption = False,
) -> None:
    """Write the credentials of a service or a person that does not have your key.

    The key is made on first use, in ~/.local/state/rca or in RCA_SECRETS. A process is given the folder or its file in
    RCA_CREDENTIALS. For `broker` it writes broker.conf, for a nats-server's configuration to include.
    """
    from rca_api.subjects import DEFAULT_AREA
    from rca_runtime.accounts import access_settings, cluster_settings, settings_text
    from rca_runtime.calls import check_address
    from rca_runtime.credentials import BROKER, own_key, write_secret
    from rca_runtime.journal import check_area
    from rca_runtime.roles import IN_EVERY_AREA, ROLES
    from rca_scenario.errors import InputError, suggestion

    use_tls(tls)
    areas = [check_area(each) for each in area or [DEFAULT_AREA]]
    places = [(output / folder, role) for folder, _, role in (each.rpartition("/") for each in roles)]
    for _, role in places:
        if role not in (*ROLES, BROKER):
            raise InputError(f"there is no role {role!r}{suggestion(role, (*ROLES, BROKER))}")
        if len(areas) > 1 and role not in (BROKER, *IN_EVERY_AREA):
            raise InputError(f"{role} belongs to one area; expected one --area")
    for each in node or ():
        check_address(f"{each}:0")
    key = own_key()
    for folder, role in places:
        if role == BROKER:
            access = access_settings(key, areas, folder, ["localhost", "127.0.0.1", *(node or ())])
            files = {"broker.conf": settings_text(access)}
            if node and len(node) > 1:
                files["routes.conf"] = settings_text(cluster_settings(key, access, node))
        else:
            files = {f"{role}.json": key.issue(areas[0], role).as_text()}
        for name, text in files.items():
            write_secret(folder / name, text)
            print(printable(str(folder / name)))
