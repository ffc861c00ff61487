"""Writes the docs pages that follow from the code: the scenario reference and the safety logic's checks."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_safety_logic import dps_checks, permission_checks
from rca_scenario.model.fields import Piece
from rca_scenario.model.scenario import Scenario

DOCS = Path(__file__).resolve().parent.parent / "docs"


def one_line(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", "\\|")


def parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for part in get_args(annotation):
        yield from parts(part)


def inner_model(field: FieldInfo) -> type[BaseModel] | None:
    return next((p for p in parts(field.annotation) if isinstance(p, type) and issubclass(p, BaseModel)), None)


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default in (None, [], "") or isinstance(field.default, BaseModel):
        return ""
    return f"`{str(field.default).lower()}`"


def sections(model: type[BaseModel], path: str) -> Iterator[str]:
    yield f"## {f'`{path}`' if path else 'The top level'}\n\n{one_line(model.__doc__)}".rstrip()
    rows, nested = ["| Key | Default | Meaning |", "|---|---|---|"], []
    for name, field in model.model_fields.items():
        key, meaning = field.alias or name, one_line(field.description)
        words = [word for part in parts(field.annotation) if get_origin(part) is Literal for word in get_args(part)]
        if words and words != ["off"]:
            meaning += f" One of {', '.join(f'`{word}`' for word in words)}."
        if (inner := inner_model(field)) is Piece:
            meaning += " [Track](scenarios.md#track)."
        elif inner:
            nested.append((inner, f"{path}.{key}".lstrip(".")))
            is_list = any(get_origin(part) is list for part in parts(field.annotation))
            meaning += f" [{'A list' if is_list else 'Keys'}](#{nested[-1][1].replace('.', '')})."
        rows.append(f"| `{key}` | {default_of(field)} | {meaning.strip()} |")
    yield "\n".join(rows)
    for inner, inner_path in nested:
        yield from sections(inner, inner_path)


def scenario_reference() -> str:
    opening = (
        "# Scenario reference\n\nEvery key of a scenario file; [Scenarios](scenarios.md) explains the format. A key's "
        "unit is the end of its name.\n`make docs` writes this page from the models that read the files."
    )
    return "\n\n".join([opening, *sections(Scenario, "")]) + "\n"


def checks_table(checks: list[Any], codes: Any) -> str:
    rows = ["| | Check | The request is refused unless | Code |", "|---|---|---|---|"]
    for number, (code, check) in enumerate(checks, start=1):
        name = codes.Name(code).partition("_REJECT_CODE_")[2]
        rows.append(f"| {number} | `{check.__name__}` | {one_line(inspect.getdoc(check))} | `{name}` |")
    return "\n".join(rows)


def safety_checks() -> str:
    return f"""# The safety logic's checks

The checks run in this order, and the first that objects gives the code. Clauses are those of RCA.Doc.62.
[Safety logic](safety-logic.md) explains the terms. `make docs` writes this page from the checks themselves.

## A DPS group request

{checks_table(dps_checks.CHECKLIST.checks, pb.DpsRejectCode)}

## A permission request

A cancellation passes only the first two.

{checks_table(permission_checks.CHECKLIST.checks, pb.PermissionRejectCode)}
"""


PAGES = {"scenario-reference.md": scenario_reference, "safety-checks.md": safety_checks}

if __name__ == "__main__":
    for page, write in PAGES.items():
        (DOCS / page).write_text(write())
