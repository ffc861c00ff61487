"""Gives commands, and their confirming steps."""

from collections.abc import Callable
from typing import Any

from google.protobuf.message import Message

from rca_api.dispatch.v1 import dispatch_pb2 as pb

NAME = "simulated dispatcher"


class Desk:
    def __init__(self, emit: Callable[[Message], None]) -> None:
        self._emit = emit
        self._count = 0
        self._unanswered: dict[str, Any] = {}

    def give(self, request: Any, confirms: str = "") -> str:
        """Returns the command's id."""
        self._count += 1
        request.request_id = name = f"dispatcher-{self._count}"
        request.order.CopyFrom(pb.Order(dispatcher=NAME, confirms_request_id=confirms))
        self._unanswered[name] = request
        self._emit(request)
        return name

    def hear(self, response: Any) -> None:
        first = self._unanswered.pop(response.request_id, None)
        if first is not None and response.result.outcome == pb.OUTCOME_NEEDS_CONFIRMATION:
            second = type(first)()
            second.CopyFrom(first)
            self.give(second, response.request_id)
