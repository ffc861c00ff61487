"""The confirming second step of a dispatcher's command that makes track less restrictive."""

from typing import Any

from rca_api.dispatch.v1 import dispatch_pb2 as pb

CONFIRM_WITHIN_MS = 120_000


def done() -> pb.Result:
    return pb.Result(outcome=pb.OUTCOME_DONE)


def refused(reason: str) -> pb.Result:
    return pb.Result(outcome=pb.OUTCOME_REFUSED, reason=reason)


class Confirmations:
    """First steps that await their second."""

    def __init__(self) -> None:
        self._waiting: dict[str, tuple[int, tuple[str, bytes], object]] = {}

    def withheld(self, request: Any, now_ms: int, effect: str, facts: object = None) -> pb.Result | None:
        """The answer to give instead of carrying the command out; None once it is confirmed.

        `request` has a `request_id` and an `order`. `effect` says what the dispatcher is asked to confirm, and
        `facts` is all else on which that depends: the second step counts only if neither has changed.
        """
        self._waiting = {key: first for key, first in self._waiting.items() if first[0] >= now_ms}
        bare = type(request)()
        bare.CopyFrom(request)
        bare.ClearField("request_id")
        bare.ClearField("order")
        content = (bare.DESCRIPTOR.full_name, bare.SerializeToString(deterministic=True))
        if not (first_id := request.order.confirms_request_id):
            self._waiting[request.request_id] = (now_ms + CONFIRM_WITHIN_MS, content, (effect, facts))
            return pb.Result(outcome=pb.OUTCOME_NEEDS_CONFIRMATION, reason=effect)
        first = self._waiting.pop(first_id, None)
        if first is None:
            return refused(f"no command {first_id} awaits confirmation: give the command again")
        if first[1] != content:
            return refused(f"this is not the command that was given as {first_id}")
        if first[2] != (effect, facts):
            return refused(f"what {first_id} would do has changed since it was given: give the command again")
        return None
