"""The broker's users, and what each may publish and read.

NATS checks the subject that a user publishes on, and not the one that it asks for the reply on. In one account, plan
execution could so have the broker itself write on the safety logic's subjects. Each role therefore has an account of
its own, which imports from the streams' account what the role may publish. A reply goes back to that account alone.

A consumer delivers to any subject that it is given, if something listens on exactly that subject. So no stream does:
the ground truth's listens on a wildcard, and its subject is mapped to one under that.
"""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rca_api.subjects import SERVICES, progress_subject, snapshot_subject, streams, subject, truth_subject
from rca_runtime.credentials import BROKER, EVERY_AREA, Key, inbox_prefix, tls_name, user_name, write_secret
from rca_runtime.roles import CLOCK, HANDOVER, OBSERVER, OPERATOR, written_by

STREAMS_ACCOUNT = "RCA"
GUEST = "guest"
ROUTE = "route"
ROUTE_PORT = 6222
_API = "$JS.API"


def may_publish(area: str, role: str) -> list[str]:
    """Besides its progress."""
    journal, truth, snapshots = streams(area)
    if role == OBSERVER:
        return _reading(journal)
    written = [f"rca.{area}.>"] if role == HANDOVER else [subject(area, kind) for kind in written_by(role)]
    own = [*_reading(journal), *written]
    if role == CLOCK:
        own += [f"{_API}.STREAM.{call}.{name}" for call in ("CREATE", "DELETE") for name in streams(area)]
        own += [f"{_API}.{call}.{name}" for call in ("STREAM.PURGE", "CONSUMER.LIST") for name in (journal, truth)]
        return [*own, *_reading(truth), f"{_API}.STREAM.INFO.{snapshots}"]
    snapshot = snapshot_subject(area, role)
    own += [snapshot, f"{_API}.DIRECT.GET.{snapshots}.{snapshot}", f"{_API}.STREAM.INFO.{snapshots}"]
    if role == "simulator":
        own += [truth_subject(area), f"{_API}.STREAM.INFO.{truth}", f"{_API}.STREAM.MSG.GET.{truth}"]
    return own


def _reading(stream: str) -> list[str]:
    return [
        f"{_API}.STREAM.INFO.{stream}",
        f"{_API}.STREAM.MSG.GET.{stream}",
        f"{_API}.CONSUMER.CREATE.{stream}",
        f"{_API}.CONSUMER.CREATE.{stream}.>",
        f"$JS.FC.{stream}.>",
        f"$JS.FC.*.*.{stream}.*.*",  # The form with a domain and an account.
    ]


def access_settings(
    key: Key, areas: Iterable[str], folder: Path, hosts: Sequence[str] = (), guest_password: str = ""
) -> dict[str, Any]:
    """Settings of nats-server. With TLS, it writes the certificate for `hosts` to the folder.

    The guest, if there is one, may do all that the operator may.
    """
    areas = list(dict.fromkeys(areas))
    operator = user_name(EVERY_AREA, OPERATOR)
    unlimited = {operator: key.password(operator)} | ({GUEST: guest_password} if guest_password else {})
    services = ("rca.>", "truth.>", "snapshot.>", f"{_API}.>", "$JS.FC.>")
    accounts = {
        STREAMS_ACCOUNT: {
            "jetstream": "enabled",
            "users": [{"user": user, "password": password} for user, password in unlimited.items()],
            "exports": [*({"service": each} for each in services), {"stream": "inbox.>"}],
            "imports": _progress_imports(areas),
            "mappings": _mapped(areas),
        },
        _account_name(EVERY_AREA, HANDOVER): _account(key, areas, HANDOVER),
    }
    for area in areas:
        accounts |= {_account_name(area, role): _account(key, [area], role) for role in (*SERVICES, CLOCK, OBSERVER)}
    settings: dict[str, Any] = {"accounts": accounts}
    if tls := key.tls(tls_name(EVERY_AREA, BROKER), *hosts):
        files = {"ca_file": tls.authority, "cert_file": tls.certificate, "key_file": tls.private_key}
        paths = {name: folder.absolute() / f"broker-{name.removesuffix('_file')}.pem" for name in files}
        for name, text in files.items():
            write_secret(paths[name], text)
        settings["tls"] = {name: str(path) for name, path in paths.items()}
    return settings


def cluster_settings(key: Key, access: dict[str, Any], nodes: Sequence[str]) -> dict[str, Any]:
    """For the `cluster` block of each node, which listens on ROUTE_PORT."""
    settings = {
        "authorization": {"user": ROUTE, "password": (password := key.password(ROUTE))},
        "routes": [f"nats-route://{ROUTE}:{password}@{node}:{ROUTE_PORT}" for node in nodes],
    }
    return settings | ({"tls": access["tls"]} if "tls" in access else {})


def settings_text(settings: dict[str, Any]) -> str:
    """The configuration format of nats-server takes JSON."""
    return json.dumps(settings, ensure_ascii=False, indent=1) + "\n"


def _mapped(areas: Sequence[str]) -> dict[str, str]:
    return {truth_subject(area): f"{truth_subject(area)}.simulator" for area in areas}


def _account_name(area: str, role: str) -> str:
    return user_name(area, role).replace(".", "_")


def _account(key: Key, areas: Sequence[str], role: str) -> dict[str, Any]:
    user = user_name(areas[0], role)
    publish = [f"{_API}.INFO", *(each for area in areas for each in may_publish(area, role))]
    mapped = _mapped(areas)
    inbox = f"{inbox_prefix(user)}.>"
    told = [progress_subject(area, role) for area in areas] if role in (*SERVICES, HANDOVER) else []
    heard = [] if role in SERVICES else [progress_subject(area, "*") for area in areas]
    permissions = {"publish": {"allow": [*publish, *told]}, "subscribe": {"allow": [inbox, *heard]}}
    return {
        "users": [{"user": user, "password": key.password(user), "permissions": permissions}],
        "exports": [{"stream": each} for each in told],
        "imports": [
            *(
                {"service": {"account": STREAMS_ACCOUNT, "subject": mapped.get(each, each)}, "to": each}
                for each in publish
            ),
            {"stream": {"account": STREAMS_ACCOUNT, "subject": inbox}},
            *_progress_imports(areas if heard else (), of_handover=role != HANDOVER),
        ],
    }


def _progress_imports(areas: Sequence[str], *, of_handover: bool = True) -> list[dict[str, Any]]:
    """The handover service has one account for all areas, which cannot import from itself."""
    senders = [(_account_name(area, role), area, role) for area in areas for role in SERVICES]
    senders += [(_account_name(EVERY_AREA, HANDOVER), area, HANDOVER) for area in areas if of_handover]
    return [
        {"stream": {"account": account, "subject": progress_subject(area, role)}} for account, area, role in senders
    ]
