"""What became of a command, whichever of the contract's three forms its response has."""

from typing import Any

from rca_panel.notation import word


def answer(response: Any) -> tuple[str, str]:
    """The outcome, which is `done`, `needs confirmation` or `refused`, and the reason."""
    fields = response.DESCRIPTOR.fields_by_name
    if "result" in fields:
        return word(response.result, "outcome") or "refused", response.result.reason
    if "reject_code" in fields and response.reject_code:
        code = word(response, "reject_code").upper().replace(" ", "_")
        return "refused", f"{code}: {response.reason}"
    if "refusal" in fields and response.refusal:
        return "refused", response.refusal
    return "done", ""
