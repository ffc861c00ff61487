import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from tests.unit.importers.importing import SAMPLES, Imported, edited

from rca_importers.formats.table.times import read_time
from rca_scenario.errors import InputError
from rca_scenario.load import EXAMPLES

DEMO = EXAMPLES / "demo.yaml"
CLEAN = (SAMPLES / "timetable.csv").read_text()


@pytest.fixture(scope="module")
def clean():
    return Imported(DEMO, SAMPLES / "timetable.csv").trains


def trains(tmp_path, text, encoding="utf-8", **options):
    (path := tmp_path / "times.csv").write_bytes(text.encode(encoding))
    return Imported(DEMO, path, **options).trains


def test_rows_become_trains_past_midnight_and_ids_stay_text(clean):
    train = clean["010"]
    assert list(clean) == ["010", "NO"]
    assert (train.start, train.departure, train.end, train.arrival) == ("West", 86_100, "East", 86_640)
    assert [(stop.at, stop.arrival, stop.departure) for stop in train.stops] == [("Mill Cross", 86_280, 86_460)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (
            "Fahrplan für März\n\n" + CLEAN.replace(",", ";").replace("train;stop;arrival;departure", "Zug;Halt;an;ab"),
            "cp1252",
        ),
        (CLEAN.replace("train,stop,arrival,departure", " Train No. , STATION , Arr. , Dep (hh:mm) "), "utf-8"),
        (CLEAN.replace("Mill Cross", "MILL  cross").replace("\nNO,E", "\n,,,\n\nNO,E"), "utf-8"),
        (CLEAN.replace("010,M", ",M").replace("010,E", ",E").replace(",,", ",-,"), "utf-8"),
        (CLEAN.replace("00:01", "24:01").replace("23:55", "11:55 PM").replace("23:58", "23.58"), "utf-8"),
    ],
)
def test_a_table_as_people_save_it_gives_the_same_trains(tmp_path, clean, text, encoding):
    assert trains(tmp_path, text, encoding) == clean


@pytest.mark.parametrize(
    "cell",
    [
        *("8:05", "08:05:00", "8.05", "8,05", "8h05", "0805", "805", "080500", "8:05 am", "08:05 Uhr", "0.336805556"),
        *("2030-01-02T08:05:00", "02.01.2030 08:05", "1/2/2030 8:05 AM", 805, 8.05, 485 / 1440),
        *(time(8, 5), timedelta(minutes=485), datetime(2030, 1, 2, 8, 5)),
    ],
)
def test_spellings_of_a_time(cell):
    assert read_time(cell).seconds == 485 * 60


@pytest.mark.parametrize("cell", ["8", "8.5", "8:65", "13:05 pm", "soon", "2030-13-40 08:05", -805, True])
def test_what_is_no_time_is_refused(cell):
    with pytest.raises(ValueError):  # noqa: PT011
        read_time(cell)


def test_a_train_that_starts_after_midnight_ends_the_day(tmp_path):
    assert trains(tmp_path, CLEAN + "N1,West,,0:20\nN1,East,0:25,\n")["N1"].departure == 86_400 + 1200


def test_optional_columns_give_platform_and_length(tmp_path):
    found = trains(
        tmp_path, "train,stop,departure,platform,length\nA,West,8:00,,60\nA,Mill Cross,8:03,2\nA,East,8:06\n"
    )
    assert (found["A"].stops[0].at, found["A"].type) == ("Mill Cross 2", "60 m")


def test_a_workbook_gives_the_same_trains(tmp_path, clean):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Times")
    sheet.append(["Night service"])
    for line in CLEAN.splitlines():
        sheet.append([time.fromisoformat(cell) if ":" in cell else cell or None for cell in line.split(",")])
    book.save(tmp_path / "times.xlsx")
    found = Imported(DEMO, tmp_path / "times.xlsx")
    assert (found.trains, found.told("left_out", "sheets")) == (clean, 1)


@pytest.mark.parametrize(
    ("content", "message"), [(b"0" * 2**25, "unpacks to more"), (b'<!ENTITY a "b">', "entity")], ids=["bomb", "entity"]
)
def test_a_hostile_workbook_is_refused(tmp_path, content, message):
    with zipfile.ZipFile(tmp_path / "times.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", content)
    with pytest.raises(InputError, match=message):
        Imported(DEMO, tmp_path / "times.xlsx")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("010,Mill Cross", "010,Mil Cross", r"timetable\.csv:3: .*'Mil Cross'; did you mean 'Mill Cross'"),
        ("23:58", "23:85", r"timetable\.csv:3: arrival: expected a time"),
        ("23:43", "23:33", r"timetable\.csv:6: train 'NO': 23:33:00 at 'Mill Cross' is earlier"),
        ("NO,Mill Cross,23:43,23:44\nNO,West", "NO,Quarry", r"timetable\.csv:6: train 'NO' from 'East': no path"),
        ("010,West,,23:55", "010,West,,", r"timetable\.csv:2: train '010' has no time at its first stop"),
        ("train,stop", "what,where", "needs a header row"),
    ],
)
def test_a_mistake_gets_its_row(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        Imported(DEMO, edited(tmp_path, "timetable.csv", old, new))


@pytest.mark.parametrize(("station", "encoding"), [("Łódź", "cp1250"), ("Тверь", "cp1251"), ("東京", "cp932")])
def test_the_code_page_is_the_one_in_which_the_stations_can_be_read(tmp_path, station, encoding):
    layout = tmp_path / "line.yaml"
    layout.write_text(DEMO.read_text().replace("Mill Cross", station), encoding="utf-8")
    (tmp_path / "times.csv").write_bytes(CLEAN.replace("Mill Cross", station).encode(encoding))
    assert Imported(layout, tmp_path / "times.csv").trains["NO"].stops[0].at == station


def test_unknown_stops_can_be_left_out(tmp_path, clean):
    assert trains(tmp_path, CLEAN + "NO,Beyond,23:59,\n", skip_unknown_stops=True) == clean
