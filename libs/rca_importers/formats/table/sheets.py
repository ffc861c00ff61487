"""The rows of a CSV or xlsx file, and the header among them."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from rca_importers.account import Account
from rca_importers.files import unpacked_limit
from rca_scenario.errors import InputError
from rca_scenario.source import decode

MAX_ROWS = 2**20
MAX_COLUMNS = 200
HEADER_WITHIN = 100
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman", "cp932", "gbk", "cp949")
SEPARATORS = ",;\t|"

_WORDS = {
    "train": "train trainno trainnr trainnumber trainid trainname service headcode trip tripid zug zugnr zugnummer "
    "numerodetrain trein treinnummer treno tren tog",
    "stop": "stop stopname stopid station stationname location place at halt haltestelle bahnhof betriebsstelle "
    "gare arret stazione fermata estacion parada stasjon",
    "arrival": "arrival arrivaltime arrive arrives arr an ank ankunft ankunftszeit arrivee aankomst arrivo "
    "llegada ankomst",
    "departure": "departure departuretime depart departs dep ab abf abfahrt abfahrtszeit "
    "vertrek partenza salida avgang",
    "platform": "platform track gleis voie spoor binario",
    "type": "type traintype stock rollingstock",
    "length": "length lengthm trainlength trainlengthm lange",
}
_COLUMN_OF = {word: column for column, words in _WORDS.items() for word in words.split()}

Row = tuple[int, Sequence[object]]
"""A row's number in its file, and its cells."""


class Sheet(NamedTuple):
    name: str
    """The file, with the sheet's name if it has several."""
    columns: dict[str, int]
    rows: list[Row]


def column_of(heading: object) -> str | None:
    text = re.sub(r"\(.*\)|\[.*\]", "", unicodedata.normalize("NFKD", str(heading).casefold()))
    return _COLUMN_OF.get(re.sub(r"[^a-z]", "", text))


def _sheet(name: str, rows: Iterator[Row], account: Account) -> Sheet | None:
    """None unless a row near the top names the train, the stop and a time."""
    for _, cells in islice(rows, HEADER_WITHIN):
        columns = {column: index for index, cell in reversed(list(enumerate(cells))) if (column := column_of(cell))}
        if {"train", "stop"} <= columns.keys() and columns.keys() & {"arrival", "departure"}:
            if len(body := list(islice(rows, MAX_ROWS + 1))) > MAX_ROWS:
                raise InputError(f"{name}: has more than the limit of {MAX_ROWS:,} rows")
            others = (str(cell).strip() for index, cell in enumerate(cells) if cell and index not in columns.values())
            account.left_out.each("columns with other headings", filter(None, others))
            return Sheet(name, columns, body)
    return None


def _no_header(file: str) -> InputError:
    return InputError(
        f"{file}: is not in a format that can be imported; "
        "a timetable needs a header row with the columns train, stop, arrival and departure"
    )


def _decoded(raw: bytes, file: str, stations: Collection[str], account: Account) -> str:
    """A file does not say which code page it is in, but in the right one the layout's stations can be read."""
    try:
        return decode(raw, file)
    except InputError:
        names = {unicodedata.normalize("NFC", name).casefold() for name in stations if not name.isascii()}
    texts = {page: raw.decode(page, errors="replace") for page in CODE_PAGES}
    cells = {page: {cell.strip() for cell in re.split(r'[,;|"\t\r\n]', texts[page].casefold())} for page in texts}
    page = max(CODE_PAGES, key=lambda page: len(names & cells[page]))
    account.derived(f"files that are not Unicode, read as {page}", file)
    return texts[page]


def read_csv(raw: bytes, file: str, stations: Collection[str], account: Account) -> list[Sheet]:
    text = _decoded(raw, file, stations, account)
    for separator in SEPARATORS:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        try:
            if sheet := _sheet(file, ((reader.line_num, cells) for cells in reader), account):
                return [sheet]
        except csv.Error as error:
            if reader.line_num > 1:
                raise InputError(f"{file}:{reader.line_num}: not valid CSV: {error}") from None
    raise _no_header(file)


def read_xlsx(raw: bytes, file: str, account: Account) -> list[Sheet]:
    import openpyxl

    sheets = []
    try:
        _screen(raw, file)
        with warnings.catch_warnings(action="ignore"):
            pages = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets
            for page in pages:
                # The size that a sheet states is often wrong.
                page.reset_dimensions()
                rows = enumerate(page.iter_rows(max_col=MAX_COLUMNS, values_only=True), start=1)
                if sheet := _sheet(f"{file}[{page.title}]" if len(pages) > 1 else file, rows, account):
                    sheets.append(sheet)
                else:
                    account.left_out("sheets without a timetable's header", page.title)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(f"{file}: is not a workbook that can be read: {error}; save it as xlsx or CSV") from None
    if not sheets:
        raise _no_header(file)
    return sheets


def _screen(raw: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > (limit := unpacked_limit(len(raw))):
            raise InputError(f"{file}: unpacks to more than the limit of {limit // 2**20} MiB for a file of its size")
        for member in archive.infolist():
            if b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
                raise InputError(f"{file}: {member.filename} declares an XML entity; these are never expanded")
