"""Finds the format of each input from its content, and parses it as far as is needed to tell."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

from rca_importers import xml
from rca_importers.files import parse_json, read_bytes
from rca_importers.formats import ccs_tms, mtct
from rca_importers.formats.railjson.schedules import LISTS
from rca_scenario.errors import InputError

SUFFIXES = (".xml", ".railml", ".osm", ".gz", ".pbf", ".json", ".geojson", ".csv", ".tsv", ".xlsx")
"""Of the files that are taken from a folder."""


class Format(Enum):
    MTCT = "MTCT"
    RAILML_2 = "railML 2"
    RAILML_3 = "railML 3"
    OSM_XML = "OpenStreetMap XML"
    OSM_PBF = "OpenStreetMap PBF"
    OVERPASS = "Overpass JSON"
    GEOJSON = "GeoJSON"
    RAILJSON = "RailJSON infrastructure"
    RAILJSON_STOCK = "RailJSON rolling stock"
    RAILJSON_SCHEDULES = "RailJSON schedules"
    CCS_TMS = "CCS/TMS"
    CSV = "CSV timetable"
    XLSX = "xlsx timetable"
    SCENARIO = "scenario"


class Input(NamedTuple):
    path: Path
    content: Any
    """An XML root, JSON data or bytes, as the format has it."""


def read_inputs(paths: Sequence[Path]) -> dict[Format, list[Input]]:
    inputs: dict[Format, list[Input]] = defaultdict(list)
    for path in {path.resolve(): path for given in paths for path in _files(given)}.values():
        kind, content = _detect(path)
        inputs[kind].append(Input(path, content))
    return inputs


def _files(path: Path) -> Iterator[Path]:
    try:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
        if not path.is_dir() or mtct.graph_file(path):
            yield path
            return
        found = sorted(file for file in path.iterdir() if file.suffix.lower() in SUFFIXES and file.is_file())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    # Editors and file managers leave hidden companions beside a file.
    if not (found := [file for file in found if not file.name.startswith((".", "~$"))]):
        raise InputError(
            f"{path}: holds neither MTCT's network/tracks.graphml nor a file that ends in {', '.join(SUFFIXES)}"
        )
    yield from found


def _detect(path: Path) -> tuple[Format, Any]:
    name = str(path)
    if path.is_dir():
        return Format.MTCT, mtct.graph_file(path)
    if not path.is_file():
        raise InputError(f"{name}: is not an ordinary file")
    if b"OSMHeader" in read_bytes(path, first=32)[4:16]:
        return Format.OSM_PBF, None
    raw = read_bytes(path)
    if raw.startswith(b"PK"):
        return Format.XLSX, raw
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: is an xls workbook; save it as xlsx or CSV")
    if raw.startswith(b"BZh9"):
        raise InputError(f"{name}: is packed with bzip2; unpack it first")
    head = raw[:65536].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not head:
        raise InputError(f"{name}: is empty")
    suffix = path.suffix.lower()
    if head.startswith(b"<") or suffix in (".xml", ".railml", ".osm"):
        root = xml.parse_xml(raw, name)
        return _xml_format(root), root
    if suffix in (".yaml", ".yml") or re.search(rb"""format["']?: *["']?rca-scenario""", head):
        return Format.SCENARIO, None
    if (head.startswith((b"{", b"[")) and suffix != ".csv") or suffix in (".json", ".geojson"):
        data = parse_json(raw, name)
        return _json_format(data, name), data
    return Format.CSV, raw


def _xml_format(root: xml.Element) -> Format:
    """Neither a railML file's namespace nor its version can be relied on, so its structure decides."""
    if root.tag == "osm":
        return Format.OSM_XML
    if ccs_tms.is_ccs_tms(root):
        return Format.CCS_TMS
    if root.tag.lower() in ("railml", "infrastructure", "timetable", "rollingstock"):
        is_third = root.find(".//topology/netElements") is not None or root.get("version", "").startswith("3")
        return Format.RAILML_3 if is_third else Format.RAILML_2
    hint = "; for MTCT, give the folder that holds network/" if root.tag == "graphml" else ""
    raise xml.mistake(root, f"expected the root of a railML, OpenStreetMap or CCS/TMS file{hint}")


def _json_format(data: Any, name: str) -> Format:
    sample = data[0] if isinstance(data, list) and data else data
    keys = sample.keys() if isinstance(sample, dict) else ()
    for kind, marks in (
        (Format.RAILJSON, ["track_sections"]),
        (Format.RAILJSON_STOCK, ["effort_curves"]),
        (Format.RAILJSON_SCHEDULES, ["train_name", *LISTS]),
        (Format.OVERPASS, ["elements"]),
        (Format.GEOJSON, ["features"]),
    ):
        if any(mark in keys for mark in marks):
            return kind
    raise InputError(f"{name}: is JSON, but neither RailJSON, an Overpass answer nor a GeoJSON feature collection")
