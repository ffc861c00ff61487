"""Tables and logs that can tell any reader what has changed since it last looked.

The board keeps nothing for a reader, who has only a version number. One that is slow, or has been away, gets each
changed row once, as it stands now.
"""

from collections import OrderedDict, defaultdict, deque
from itertools import takewhile
from typing import Any, TypedDict

Json = Any


class Changes(TypedDict):
    tables: dict[str, dict[str, Json]]
    """Table -> key -> row, or None where the row has gone."""
    logs: dict[str, list[Json]]


class Board:
    def __init__(self, log_length: int | None = None) -> None:
        self.version = 0
        self._rows: OrderedDict[tuple[str, str], tuple[int, Json]] = OrderedDict()
        """The last to change comes last."""
        self._logs: dict[str, deque[tuple[int, Json]]] = defaultdict(lambda: deque(maxlen=log_length))

    def get(self, table: str, key: str) -> Json:
        return self._rows.get((table, key), (0, None))[1]

    def put(self, table: str, key: str, row: Json) -> None:
        """None removes the row. A row is never changed after it has been put."""
        if row != self.get(table, key):
            self.version += 1
            self._rows[table, key] = (self.version, row)
            self._rows.move_to_end((table, key))

    def append(self, log: str, row: Json) -> None:
        self.version += 1
        self._logs[log].append((self.version, row))

    def changes(self, after: int = 0) -> Changes:
        tables: dict[str, dict[str, Json]] = {}
        for (table, key), (version, row) in reversed(self._rows.items()):
            if version <= after:
                break
            if after or row is not None:
                tables.setdefault(table, {})[key] = row
        logs = {
            name: [row for _, row in takewhile(lambda line: line[0] > after, reversed(log))][::-1]
            for name, log in self._logs.items()
            if log[-1][0] > after
        }
        return Changes(tables=tables, logs=logs)
