"""What an import read, derived and left out."""

from collections.abc import Iterable
from dataclasses import dataclass, field

EXAMPLES_SHOWN = 3


@dataclass
class Entry:
    count: int = 0
    ids: list[str] = field(default_factory=list)


class Ledger:
    """Counts things by a phrase in the plural, which gives the reason too where one is due."""

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}

    def __call__(self, what: str, *ids: str) -> None:
        self.each(what, ids)

    def each(self, what: str, ids: Iterable[str]) -> None:
        for name in ids:
            self.count(what, 1)
            self.entries[what].ids.append(name)

    def count(self, what: str, count: int) -> None:
        if count:
            self.entries.setdefault(what, Entry()).count += count

    def lines(self) -> list[str]:
        lines = []
        for what, entry in self.entries.items():
            ids = list(dict.fromkeys(entry.ids))
            shown = ", ".join(ids[:EXAMPLES_SHOWN]) + (", ..." if len(ids) > EXAMPLES_SHOWN else "")
            lines.append(f"{entry.count:>6}  {what}" + (f" ({shown})" if shown else ""))
        return lines

    def to_json(self) -> list[dict[str, object]]:
        return [{"what": what, "count": entry.count, "ids": entry.ids} for what, entry in self.entries.items()]


@dataclass
class Account:
    formats: dict[str, str] = field(default_factory=dict)
    """Each input, and the format that it was taken for."""
    read: Ledger = field(default_factory=Ledger)
    derived: Ledger = field(default_factory=Ledger)
    left_out: Ledger = field(default_factory=Ledger)
