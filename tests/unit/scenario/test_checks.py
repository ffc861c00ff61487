import json

import pytest
from typer.testing import CliRunner

from rca_cli.main import application
from rca_scenario.errors import InputError
from rca_scenario.load import example_names

SOUND = """format: rca-scenario/1
layout:
  nodes:
    - {id: W, kind: border}
    - {id: P, toe: west, left: main, right: branch}
    - {id: E, kind: border}
    - {id: S, kind: border}
  edges:
    - {id: west, from: W, to: P, length_m: 1000}
    - {id: main, from: P, to: E, length_m: 600}
    - {id: branch, from: P, to: S, length_m: 400}
  platforms:
    - {id: M, track: {edge: main, from_m: 200, to_m: 400}}
  detectors: [{edge: west, at_m: 500}, {edge: main, at_m: 40}]
train_types: [{id: emu, length_m: 150}]
trains: [{id: T, type: emu, from: W, to: E, stops: [{at: M}]}]
"""
EDGES, LISTS, END = "  platforms:\n", "train_types:", "trains:"


def check(*arguments):
    return CliRunner().invoke(application(), ["check", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def changed(tmp_path):
    def write(old="", new=""):
        assert old in SOUND
        (path := tmp_path / "line.yaml").write_text(SOUND.replace(old, new, 1))
        return path

    return write


def before(marker, text):
    return marker, f"{text}\n{marker}"


def test_a_sound_line_has_no_findings_and_the_outside_does_not_count(changed):
    result = check(changed(), "--json")
    found = json.loads(result.stdout)
    assert result.exit_code == 0
    assert [found[key] for key in ("track_km", "points", "ttds", "errors", "warnings")] == [2, 1, 3, [], []]


@pytest.mark.parametrize(
    ("change", "severity", "name", "line"),
    [
        pytest.param(
            before(LISTS, "  vss: [{id: V, track: {edge: west, from_m: 400, to_m: 600}}]"),
            "errors",
            "vss-across-ttd",
            15,
            marks=pytest.mark.covers("ENG-MixedTraffic-1"),
        ),
        (("from: W, to: E, stops: [{at: M}]", "from: E, to: S"), "errors", "no-path", 16),
        (before(END, "settings: {track_status: {wait_integrity_s: 1}}"), "errors", "timers", 16),
        (before(END, "settings: {object_controller: {point_timeout_s: 3}}"), "errors", "timers", 16),
        (before(END, "settings: {detection_delay_s: 0.2}"), "errors", "timers", 16),
        (before(END, "settings: {track_status: {mute_s: 15}}"), "warnings", "timers", 16),
        (before(END, "settings: {track_status: {shadow_a_s: 2}}"), "warnings", "timers", 16),
        (("length_m: 150", "length_m: 201"), "warnings", "short-platform", 13),
        (("at_m: 40", "at_m: 34"), "warnings", "border-in-fouling-area", 14),
        (before(LISTS, "  vss_borders: [{edge: branch, at_m: 10}]"), "warnings", "border-in-fouling-area", 15),
        (("S, length_m: 400", "S, length_m: 30"), "warnings", "border-in-fouling-area", 7),
        (("from_m: 200", "from_m: 20"), "warnings", "platform-in-fouling-area", 13),
        (("at_m: 500", "at_m: 10"), "warnings", "short-ttd", 9),
        (before(EDGES, "    - {id: island, from: X, to: Y, length_m: 100}"), "warnings", "unreachable", 12),
        (("length_m: 600", "length_m: 600, geometry: [[0, 0], [900, 0]]"), "warnings", "geometry-length", 10),
    ],
)
def test_each_finding_comes_alone_with_its_line(changed, change, severity, name, line):
    result = check(changed(*change), "--json")
    found = json.loads(result.stdout)
    assert [(key, item["check"], item["line"]) for key in ("errors", "warnings") for item in found[key]] == [
        (severity, name, line)
    ]
    assert result.exit_code == (severity == "errors")


@pytest.mark.parametrize(
    ("nodes", "edges", "names"),
    [
        ("", "{id: a, from: A, to: B, length_m: 99}", ["no-access"]),
        (
            "{id: A, kind: border}, {id: C, kind: border}",
            "{id: a, from: A, to: B, length_m: 99}, {id: c, from: C, to: D, length_m: 50}",
            ["detached"],
        ),
        (
            "{id: A, kind: border}, {id: P, toe: b, left: a, right: c}",
            "{id: a, from: A, to: P, length_m: 99}, {id: b, from: P, to: B, length_m: 99}, "
            "{id: c, from: P, to: C, length_m: 99}",
            ["needs-reversal"],
        ),
        (
            "{id: A, kind: border}",
            "{id: a, from: A, to: B, length_m: 99, direction: up}, "
            "{id: b, from: B, to: C, length_m: 99, direction: down}",
            ["one-way-conflict", "one-way-conflict", "unreachable"],
        ),
    ],
)
def test_track_that_trains_cannot_use(tmp_path, nodes, edges, names):
    (path := tmp_path / "line.yaml").write_text(
        f"format: rca-scenario/1\nlayout: {{nodes: [{nodes}], edges: [{edges}]}}"
    )
    assert sorted(item["check"] for item in json.loads(check(path, "--json").stdout)["warnings"]) == names


def test_warnings_fail_only_when_strict(changed):
    path = changed("length_m: 150", "length_m: 201")
    assert (check(path).exit_code, check(path, "--strict").exit_code) == (0, 1)
    assert f"warning: {path}:13: layout.platforms[0]: platform 'M' is 200 m long" in check(path).stdout


def test_a_file_that_is_not_well_formed_is_unusable_input(changed):
    with pytest.raises(InputError, match=r"line\.yaml:16: trains\[0\]\.type: .*did you mean 'emu'"):
        check(changed("type: emu", "type: emus"))


@pytest.mark.parametrize("example", example_names())
def test_the_built_in_examples_have_no_errors(example):
    assert json.loads(check(example, "--json").stdout)["errors"] == []
