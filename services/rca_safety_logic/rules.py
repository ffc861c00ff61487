"""An ordered run of named checks, of which the first to object decides."""

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

Case = TypeVar("Case")
Code = TypeVar("Code", bound=int)


class Objection(NamedTuple):
    reason: str
    obstacle_id: str = ""


Check = Callable[[Case], Iterator[Objection]]


class Checklist(Generic[Case, Code]):
    """Checks run in the order in which they are declared, and each may rely on those before it."""

    def __init__(self) -> None:
        self.checks: list[tuple[Code, Check[Case]]] = []

    def check(self, code: Code) -> Callable[[Check[Case]], Check[Case]]:
        def declare(check: Check[Case]) -> Check[Case]:
            self.checks.append((code, check))
            return check

        return declare

    def first_objection(self, case: Case) -> tuple[Code, Objection] | None:
        for code, check in self.checks:
            for objection in check(case):
                return code, objection
        return None
