"""The log readers, on files as receivers, programs and spreadsheets write them."""

import gzip
from functools import reduce
from operator import xor

import pytest

from rca_lab.locate.logs import Quality, read_log
from rca_scenario.errors import InputError

PLAIN = "time,lat,lon\n2024-01-31T23:59:59.5Z,47.5,-8.25\n2024-02-01T00:00:01Z,47.75,-8.5\n"


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"


FIRST_GGA = sentence("GNGGA,235959.50,4730.000,N,00815.000,W,4,12,0.8,400,M,48,M,,")
SECOND_RMC = sentence("GPRMC,000001,A,4745.000,N,00830.000,W,10,90,010224,,,D")
GERMAN = "Datum;Uhrzeit;Breite [°];Länge [°]\n31.01.2024;23:59:59,5;47,5;-8,25\n01.02.2024;00:00:01;47,75;-8,5"
GPX = """<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="1"/><trk>
<trkseg><trkpt lat="47.5" lon="-8.25"><time>2024-01-31T23:59:59.5Z</time></trkpt></trkseg>
<trkseg><trkpt lat="47.75" lon="-8.5"><time>2024-02-01T01:00:01+01:00</time></trkpt></trkseg></trk></gpx>"""

SAME_LOG = {
    "plain": PLAIN.encode(),
    "byte-order mark": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "gzip": gzip.compress(PLAIN.encode()),
    "title and gaps": ("Run 7\n\n" + PLAIN + ",,\n2024-02-01T00:00:02Z,,\n2024-02-01T00:00:03Z,0,0\n").encode(),
    "newest first": b"t lon lat\n11.5 -8.5 47.75\n10 -8.25 47.5\n",
    "german": GERMAN.encode("cp1252"),
    "american": b"Date/Time,GPS Latitude,GPS Longitude\n1/2/24 11:59:59.5 PM,47.5,-8.25\n1/3/24 12:00:01 AM,47.75,-8.5",
    "month names": b"timestamp,lat,lng\n31-Jan-2024 23:59:59.5,47.5,-8.25\n1-Feb-2024 0:00:01,47.75,-8.5",
    "time of day": "UTC|lat_deg|lon_deg\n23:59:59.5|47°30'N|8°15'00\"W\n0:00:01|N 47 45.0|W 8 30.0".encode(),
    "hhmmss": b"utc,lat,lon\n235959.50,47.5,-8.25\n000001.00,47.75,-8.5",
    "unix milliseconds": b"timestamp,latitude,longitude\n1706745599500,47.5,-8.25\n1706745601000,47.75,-8.5",
    "unit in heading": b"time_ms,Y,X\n500,47.5,-8.25\n2000,47.75,-8.5",
    "spreadsheet days": b"time,lat,lon\n45322.999994213,47.5,-8.25\n45323.000011574,47.75,-8.5",
    "nmea": (FIRST_GGA + sentence("GPGLL,4730.000,N,00815.000,W,235959.50,A,A") + SECOND_RMC).encode(),
    "nmea among other data": b"\xb5b\x01\xff 12:00 "
    + (FIRST_GGA + FIRST_GGA.replace("4730", "4830") + SECOND_RMC).encode(),
    "gpx": GPX.encode(),
}


@pytest.fixture
def read(tmp_path):
    def run(content, interval_s=None):
        (tmp_path / "log").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_log(tmp_path / "log", interval_s)

    return run


@pytest.mark.parametrize("form", SAME_LOG)
def test_every_form_gives_the_same_log(read, form):
    log = read(SAME_LOG[form])
    assert [(record.latitude, record.longitude) for record in log.records] == [(47.5, -8.25), (47.75, -8.5)]
    assert log.times_s == pytest.approx([0, 1.5], abs=0.001)


def test_nmea_gives_the_quality_and_counts_what_it_skips(read):
    void = sentence("GPRMC,000002,V,4745.000,N,00830.000,W,,,010224,,,N")
    log = read(FIRST_GGA + FIRST_GGA.replace("*", "9*") + SECOND_RMC + void + "$GPGGA,0000")
    assert ([record.quality for record in log.records], log.skipped) == ([Quality.RTK, Quality.DIFFERENTIAL], 3)


def test_a_lone_satellite_fix_among_reckoned_ones_is_not_believed(read):
    kinds = ["SINGLE", "PROPAGATED", "NARROW_INT", "PROPAGATED", "NARROW_INT", "NARROW_INT", "NARROW_INT", "PROPAGATED"]
    log = read("t,lat,lon,position_type\n" + "".join(f"{time},47,8,{kind}\n" for time, kind in enumerate(kinds)))
    expected = [Quality.STANDALONE, *[Quality.RECKONED] * 3, *[Quality.RTK] * 3, Quality.RECKONED]
    assert [record.quality for record in log.records] == expected


def test_positions_that_share_a_second_are_spread_over_it(read):
    log = read("time,lat,lon\n8:00:00,47.1,8\n8:00:00,47.2,8\n8:00:01,47.3,8\n")
    assert (log.times_s, log.clock_doubt_s) == ([0, 0.5, 1], 1)


def test_a_log_without_times_takes_an_interval(read):
    assert read("lat,lon\n47,8\n48,8\n", 2).times_s == [0, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is not a GNSS log"),
        (bytes(range(256)), "is not a GNSS log"),
        ("time,lat,lon\n", "holds no position"),
        ("lat,lon\n47,8\n48,8\n", "--interval"),
        (PLAIN.replace("47.75", "4775"), "log:3: lat: expected degrees from -90 to 90, not '4775'"),
        (PLAIN.replace("47.75", "47,75"), "log:3: has 4 cells"),
        (PLAIN.replace("02-01", "02-31"), "log:3: time: expected a time"),
        (GPX.replace("47.75", "north"), "log:3: <trkpt>: expected degrees"),
        (GPX[:-9], "not valid XML"),
        ("<kml/>", "expected <gpx>"),
    ],
    ids=range(10),
)
def test_an_unusable_log_is_named_with_its_place_and_cause(read, content, message):
    with pytest.raises(InputError) as error:
        read(content)
    assert message in str(error.value)
