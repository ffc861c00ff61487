"""What `rca locate` says of a log."""

import csv
from itertools import groupby
from pathlib import Path
from statistics import median
from typing import Any

from rca_lab.locate.logs import Log
from rca_lab.locate.replay import Result
from rca_scenario.errors import InputError

SHORTEST_GAP_S = 10.0
_COLUMNS = (
    "time_s latitude longitude edge offset_m direction behind_m ahead_m speed_mps speed_bound_mps heading_deg used"
)


def summary(log: Log, result: Result) -> dict[str, Any]:
    used = [place for place in result.located if place.used]
    counts = dict.fromkeys(result.path, 0)
    for place in used:
        counts[place.edge] += 1
    return {
        "fixes": len(log.records),
        "located": len(result.located),
        "path": result.path,
        "used": len(used),
        "skipped": log.skipped,
        "duration_s": round(log.times_s[-1], 1),
        "median_off_track_m": round(median(place.apart_m for place in used), 2) if used else None,
        "inferred": [edge for edge, count in counts.items() if not count],
        "reversals": result.reversals,
        "gaps": _gaps(log, result),
    }


def _gaps(log: Log, result: Result) -> list[dict[str, float]]:
    located = {place.record for place in result.located}
    gaps = []
    for is_located, group in groupby(range(len(log.records)), key=located.__contains__):
        records = list(group)
        from_s, to_s = log.times_s[max(0, records[0] - 1)], log.times_s[min(len(log.records) - 1, records[-1] + 1)]
        if not is_located and to_s - from_s >= SHORTEST_GAP_S:
            gaps.append({"from_s": round(from_s, 1), "to_s": round(to_s, 1), "fixes": len(records)})
    return gaps


def write_table(path: Path, log: Log, result: Result) -> None:
    """One row for each position of the log; the filter's columns are empty where it is not located."""
    located = {place.record: place for place in result.located}
    columns = _COLUMNS.split()
    try:
        with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
            table = csv.writer(file)
            table.writerow(columns)
            for index, record in enumerate(log.records):
                row: list[object] = [round(log.times_s[index], 3), record.latitude, record.longitude]
                if place := located.get(index):
                    fix = place.fix
                    row += [_as_text(place.edge), round(place.offset_m, 2), "up" if place.up else "down"]
                    row += [fix.behind_mm / 1000, fix.ahead_mm / 1000, round(fix.speed_mps, 2)]
                    row += [round(fix.speed_bound_mps, 2), round(fix.heading_deg, 1), "yes" if place.used else "no"]
                table.writerow(row + [""] * (len(columns) - len(row)))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _as_text(name: str) -> str:
    """So that a spreadsheet does not take a name for a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
