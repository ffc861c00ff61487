"""A damaged file gives a scenario that can be written and built, or a clear error. `RCA_LONG=1` tries many more."""

import io
import json
import os
import re
import shutil
from copy import deepcopy
from random import Random

import openpyxl
import pytest
from lxml import etree
from tests.unit.importers.importing import HALT, SAMPLES
from tests.unit.importers.test_osm import as_pbf

from rca_importers.importing import import_to_file
from rca_importers.options import Options
from rca_scenario.errors import InputError
from rca_scenario.load import EXAMPLES

SEEDS = 1500 if os.environ.get("RCA_LONG") else 60
TEXTS = ["", " ", "0", "1", "-1", "0.0004", "2.5", "179.9", "400", "99999", "1e9", "1e400", "nan", "x", "é\t/", "true"]
VALUES = [*TEXTS, None, 0, 1, -1, 0.0004, 89.9, 400, 1e9, 1e300, 10**30, True, [], {}, [[]], "\ud800", "PT999999999S"]


def mutate_bytes(raw, random):
    at, span = random.randrange(len(raw) or 1), random.choice([1, 2, 40])
    noise = random.randbytes(span)
    return random.choice([raw[:at], raw[:at] + raw[at + span :], raw[:at] + noise + raw[at + span :]])


def mutate_xml(raw, random):
    root = etree.fromstring(raw)
    if not (elements := list(root.iter())[1:]):
        return raw
    element, action = random.choice(elements), random.randrange(6)
    if action == 0:
        element.getparent().remove(element)
    elif action == 1:
        element.addnext(deepcopy(element))
    elif not element.attrib or (element.text or "").strip():
        element.text = random.choice(TEXTS)
    elif (key := random.choice(element.keys())) and action == 2:
        del element.attrib[key]
    else:
        alike = [other.get(key) for other in elements if other.get(key)]
        element.set(key, random.choice(TEXTS if action == 3 or not alike else alike))
    return etree.tostring(root)


def mutate_json(raw, random):
    data = json.loads(raw)
    slots, containers = [], [data]
    for container in containers:
        for key in container if isinstance(container, dict) else range(len(container)):
            slots.append((container, key))
            containers += [container[key]] if isinstance(container[key], dict | list) else []
    if slots:
        (container, key), action = random.choice(slots), random.randrange(4)
        alike = [other[name] for other, name in slots if name == key]
        if action == 0:
            del container[key]
        else:
            container[key] = deepcopy(random.choice(alike if action == 1 else VALUES))
    return json.dumps(data).encode()


def mutate_text(raw, random):
    words = re.split(rb"([,\n{}:\[\]])", raw)
    words[random.randrange(len(words))] = random.choice([*words, *(text.encode() for text in TEXTS)])
    return b"".join(words)


def workbook():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for line in (SAMPLES / "timetable.csv").read_text().splitlines():
        book.active.append(line.split(","))
    book.save(saved)
    return saved.getvalue()


def mutate_workbook(raw, random):
    book, saved = openpyxl.load_workbook(io.BytesIO(raw)), io.BytesIO()
    book.active.cell(random.randint(1, 8), random.randint(1, 5), random.choice(VALUES[:-5]))
    book.save(saved)
    return saved.getvalue()


MUTATORS = {
    ".json": mutate_json,
    ".csv": mutate_text,
    ".yaml": mutate_text,
    ".pbf": mutate_bytes,
    ".xlsx": mutate_workbook,
}


def valid_inputs(form, folder):
    if form == "pbf":
        return [as_pbf(folder)]
    if form in ("osm.xml", "overpass.json", "geojson.json"):
        (folder / form).write_text({"osm.xml": HALT.xml, "overpass.json": HALT.overpass}.get(form, HALT.geojson)())
    elif form == "times.xlsx":
        (folder / form).write_bytes(workbook())
    else:
        (shutil.copytree if (SAMPLES / form).is_dir() else shutil.copy)(SAMPLES / form, folder / form)
    if form == "timetable.csv":
        return [folder / form, shutil.copy(EXAMPLES / "demo.yaml", folder / "demo.yaml")]
    return [folder / form, *([EXAMPLES / "demo.yaml"] if form == "times.xlsx" else [])]


@pytest.mark.parametrize(
    "form",
    [
        *("station.railml", "junction.railml3.xml", "mtct", "ccs_tms", "railjson"),
        *("osm.xml", "overpass.json", "geojson.json", "pbf", "timetable.csv", "times.xlsx"),
    ],
)
def test_a_mutated_file_gives_a_layout_or_a_clear_error(tmp_path, form):
    paths = valid_inputs(form, tmp_path)
    found = (file for path in paths for file in [path, *sorted(path.rglob("*"))])
    originals = {file: file.read_bytes() for file in found if file.is_file() and tmp_path in file.parents}
    messages = []
    for seed in range(SEEDS):
        random = Random(seed)
        file = random.choice(list(originals))
        raw = originals[file]
        for _ in range(random.randint(1, 3)):
            raw = MUTATORS.get(file.suffix, mutate_xml)(raw, random)
        file.write_bytes(mutate_bytes(raw, random) if seed % 8 == 0 else raw)
        try:
            figures, _ = import_to_file(paths, tmp_path / "out.yaml", Options())
            assert figures["ttds"] or file.suffix == ".yaml"
        except InputError as error:
            messages.append(str(error))
        except Exception as error:
            raise AssertionError(f"seed {seed} in {file.name}") from error
        file.write_bytes(originals[file])
    assert messages
    assert form == "pbf" or len(messages) < SEEDS
    assert [
        text for text in messages if not text.startswith((str(tmp_path), str(EXAMPLES))) or "not written" in text
    ] == []
