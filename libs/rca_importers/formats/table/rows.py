"""From a sheet's rows to trains."""

import re
from collections.abc import Sequence
from itertools import pairwise

from rca_importers.account import Account
from rca_importers.formats.table.sheets import Sheet, column_of
from rca_importers.formats.table.times import Moment, read_time
from rca_importers.survey import tidy
from rca_importers.timetable import DAY_S, Call, Service, Timetable, roll_over_midnight
from rca_scenario.errors import InputError

NIGHT_ENDS_S = 4 * 3600
EVENING_BEGINS_S = 20 * 3600


def read_rows(sheet: Sheet, timetable: Timetable, account: Account) -> None:
    services: dict[str, Service] = {}
    timed: list[tuple[Call, str, Moment]] = []
    spellings: dict[str, str] = {}
    interleaved = set()
    train = ""
    for number, cells in sheet.rows:
        where = f"{sheet.name}:{number}"
        row = {column: cells[index] for column, index in sheet.columns.items() if index < len(cells)}
        texts = {column: text for column, cell in row.items() if (text := _text(cell))}
        if not texts or (column_of(texts.get("train")), column_of(texts.get("stop"))) == ("train", "stop"):
            continue
        if "train" in texts:
            texts["train"] = spellings.setdefault(texts["train"].casefold().replace(" ", ""), texts["train"])
        if texts.get("train", train) != train and texts["train"] in services:
            interleaved.add(texts["train"])
        # People name a train on its first row only, or on a row of its own above its stops.
        train = texts.get("train", train)
        if "stop" not in texts:
            if any(_is_time(row.get(column)) for column in ("arrival", "departure")):
                raise InputError(f"{where}: stop: is required beside a time")
            account.left_out("rows without a stop", f"row {number}")
            continue
        if not train:
            raise InputError(f"{where}: train: is required on the first row")
        call = Call(texts["stop"], None, None, platform=texts.get("platform", ""), where=where)
        timed += [(call, key, moment) for key in ("arrival", "departure") if (moment := _moment(row, key, where))]
        service = services.setdefault(train, Service(train, where, []))
        service.calls.append(call)
        service.type = service.type or _type(texts, where, timetable)
    if not services:
        raise InputError(f"{sheet.name}: has a timetable's header but no trains below it")
    first_day = min((moment.day for _, _, moment in timed if moment.day), default=None)
    for call, key, (seconds, day) in timed:
        setattr(call, key, seconds + ((day - first_day).days * DAY_S if day and first_day else 0))
    for service in services.values():
        roll_over_midnight(service.calls)
        if service.id in interleaved and all(_time(call) is not None for call in service.calls):
            service.calls.sort(key=lambda call: _time(call) or 0)
    if not first_day:
        _move_night_trains(list(services.values()), account)
    timetable.services += services.values()
    account.read.count("trains", len(services))
    account.read.count("rows of stops", sum(len(service.calls) for service in services.values()))


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else tidy(str(cell).replace("\u200b", ""))


def _time(call: Call) -> float | None:
    return call.departure if call.arrival is None else call.arrival


def _is_time(cell: object) -> bool:
    try:
        return read_time(cell) is not None
    except ValueError:
        return False


def _moment(row: dict[str, object], column: str, where: str) -> Moment | None:
    try:
        return read_time(row.get(column))
    except ValueError:
        given = _text(row[column])[:40]
        raise InputError(f"{where}: {column}: expected a time such as 8:05 or 08:05:30, not {given!r}") from None


def _type(texts: dict[str, str], where: str, timetable: Timetable) -> str:
    name = texts.get("type", "")
    if "length" in texts:
        if not (length := re.fullmatch(r"(\d{1,4}(?:[.,]\d\d?)?) ?m?", texts["length"])):
            raise InputError(f"{where}: length: expected metres, not {texts['length'][:40]!r}")
        length_m = float(length[1].replace(",", "."))
        name = f"{name} {length_m:g} m".strip()
        timetable.add_type({"id": name, "length_m": length_m}, where)
    return name


def _move_night_trains(services: Sequence[Service], account: Account) -> None:
    """In a timetable that runs late into the evening, the trains before the night's pause end the day."""
    starts = {service.id: _time(service.calls[0]) or 0 for service in services}
    ordered = sorted(starts.values())
    if not EVENING_BEGINS_S <= ordered[-1] < DAY_S + NIGHT_ENDS_S:
        return
    pause, last_s = max((later - earlier, earlier) for earlier, later in pairwise([*ordered, ordered[-1]]))
    if last_s < NIGHT_ENDS_S and pause > ordered[0] + DAY_S - ordered[-1]:
        for service in services:
            if starts[service.id] <= last_s:
                account.derived("trains that start after midnight, put at the end of the day", service.id)
                for call in service.calls:
                    call.arrival, call.departure = (
                        None if at is None else at + DAY_S for at in (call.arrival, call.departure)
                    )
