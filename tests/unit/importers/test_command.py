import gzip
import json

import pytest
from tests.unit.importers.importing import SAMPLES, Imported, edited
from typer.testing import CliRunner

from rca_cli.main import application
from rca_importers.importing import import_files
from rca_importers.options import Options
from rca_scenario.errors import InputError
from rca_scenario.load import load

STATION = SAMPLES / "station.railml"


def rca(*arguments):
    return CliRunner().invoke(application(), [str(argument) for argument in arguments], catch_exceptions=False)


@pytest.mark.parametrize("sample", ["station.railml", "junction.railml3.xml", "mtct", "ccs_tms", "railjson"])
def test_the_written_file_loads_as_what_was_imported(tmp_path, sample):
    assert rca("import", SAMPLES / sample, "-o", tmp_path / "out.yaml").exit_code == 0
    scenario, _ = import_files([SAMPLES / sample], Options())
    assert load(str(tmp_path / "out.yaml")).scenario.model_dump(warnings=False) == scenario.model_dump(warnings=False)
    assert "direction: both" not in (tmp_path / "out.yaml").read_text()


def test_the_account_names_what_was_read_derived_and_left_out(tmp_path):
    text = rca("import", STATION, "-o", tmp_path / "out.yaml").stdout
    assert text.index("4  tracks") < text.index("Derived") < text.index("VSS of up to 200 m") < text.index("<signal>")
    result = json.loads(rca("import", STATION, "-o", tmp_path / "out.yaml", "--json").stdout)
    assert (result["track_km"], result["points"], result["slips"]) == (4.31, 2, 1)
    assert {"what": "calls at places that the layout does not have", "count": 1, "ids": ["Far Away"]} in result[
        "left_out"
    ]


def test_options_set_the_defaults(tmp_path):
    rca("import", STATION, "-o", tmp_path / "out.yaml", "--ttds", "points", "--vss-length", "50", "--speed", "70")
    layout = load(str(tmp_path / "out.yaml")).scenario.layout
    assert (layout.detectors, layout.defaults.ttd_length_m, layout.defaults.vss_length_m) == (None, "off", 50)
    assert layout.defaults.speed_kmh == 70


def test_a_failed_import_leaves_the_earlier_file_whole(tmp_path):
    broken = edited(tmp_path, "station.railml", 'pos="3000"', 'pos="-5"')
    (output := tmp_path / "out.yaml").write_text("earlier")
    with pytest.raises(InputError, match="is -5 m long"):
        rca("import", broken, "-o", output)
    with pytest.raises(InputError, match="is one of the inputs"):
        rca("import", output, "-o", output)
    assert (output.read_text(), sorted(tmp_path.iterdir())) == ("earlier", [output, broken])


@pytest.mark.parametrize(("before", "encoding"), [("\n  ", "utf-8"), ("", "utf-8-sig"), ("", "utf-16"), ("", "cp1252")])
def test_xml_reads_however_it_was_saved(tmp_path, before, encoding):
    text = before + STATION.read_text(encoding="utf-8").replace("UTF-8", "ISO-8859-1")
    (path := tmp_path / "station.railml").write_bytes(text.encode(encoding))
    assert Imported(path).scenario == Imported(STATION).scenario


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><railml>&b;</railml>', "never expanded"),
        ('<!DOCTYPE r [<!ENTITY x SYSTEM "secret.txt">]><railml>&x;</railml>'.encode("utf-16"), "never expanded"),
        (b"<railml>" + b"<a>" * 5000, "not valid XML: Excessive depth"),
        (b"[" * 100_000, "nested deeper"),
        (gzip.compress(b" " * 2**25), "unpacks to more than the limit"),
        (gzip.compress(b"<osm/>")[:-6], "damaged gzip"),
        (b"", "is empty"),
        (b"<railml/>", "holds no track"),
        (b'{"track_sections": []}', "holds no track"),
        (b"<html/>", "expected the root of"),
        (b'{"a": 1}', "is JSON, but neither"),
        (b"train,stop,departure\nA,B,8:00\n", "no track; give a layout with it"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_imported_is_refused_with_its_cause(tmp_path, content, message):
    (path := tmp_path / "input").write_bytes(content)
    with pytest.raises(InputError, match=f"input.*{message}"):
        Imported(path)


def test_two_layouts_are_refused():
    with pytest.raises(InputError, match="each holds a layout"):
        Imported(STATION, SAMPLES / "mtct")
