"""Log lines, on standard error. Cores do no I/O, so the host logs from what they read and write."""

import os
import sys
from collections.abc import Callable
from typing import Any

import structlog
from google.protobuf.message import Message
from structlog.typing import FilteringBoundLogger, Processor

from rca_api.dispatch.v1.dispatch_pb2 import OUTCOME_REFUSED
from rca_scenario.errors import InputError, suggestion

Log = FilteringBoundLogger

LEVELS = ("debug", "info", "warning", "error")
FORMATS = ("text", "json")
_FIRST_KEYS = ["timestamp", "level", "area", "service", "position", "train", "event"]


def new_log(
    area: str, service: str, position: Callable[[], int], level: str | None = None, style: str | None = None
) -> Log:
    """`position` tells how far along the journal the process is. Both formats escape control characters, so users'
    names cannot forge a line."""
    level = _choice("RCA_LOG_LEVEL", level, LEVELS, "warning")
    renderer: Processor = structlog.processors.KeyValueRenderer(key_order=_FIRST_KEYS, drop_missing=True)
    if _choice("RCA_LOG_FORMAT", style, FORMATS, "text") == "json":
        renderer = structlog.processors.JSONRenderer()
    log: Log = structlog.wrap_logger(
        structlog.WriteLogger(sys.stderr),
        wrapper_class=structlog.make_filtering_bound_logger(level),
        processors=[
            lambda logger, method, line: {"position": position(), **line},
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            renderer,
        ],
    )
    return log.bind(area=area, service=service)


def _choice(variable: str, given: str | None, known: tuple[str, ...], default: str) -> str:
    choice = (given or os.environ.get(variable) or default).strip().lower()
    if choice not in known:
        flag = variable.removeprefix("RCA_").lower().replace("_", "-")
        raise InputError(f"{f'--{flag}' if given else variable}: {choice!r} is unknown{suggestion(choice, known)}")
    return choice


def train_of(entry: Any) -> dict[str, str]:
    """The `train` key of a line about an entry, if it is about one train."""
    train = (
        getattr(entry, "train_id", "")
        or getattr(getattr(entry, "permission", None), "train_id", "")
        or getattr(getattr(entry, "train", None), "id", "")
    )
    return {"train": train} if train else {}


def refusal_of(response: Message) -> dict[str, str]:
    """The keys that say why a command was refused; none if it was not."""
    fields = response.DESCRIPTOR.fields_by_name
    answer: Any = response
    if "reject_code" in fields and answer.reject_code:
        codes: Any = fields["reject_code"].enum_type
        code = codes.values_by_number.get(answer.reject_code)
        return {"code": code.name if code else str(answer.reject_code), "reason": answer.reason}
    if "result" in fields and answer.result.outcome == OUTCOME_REFUSED:
        return {"reason": answer.result.reason}
    if "refusal" in fields and answer.refusal:
        return {"reason": answer.refusal}
    return {}
