import pytest

from rca_scenario import source
from rca_scenario.errors import InputError
from rca_scenario.load import EXAMPLES, load
from rca_scenario.write import to_yaml, write_scenario

LINE = """format: rca-scenario/1
name: Süd
layout:
  nodes:
    - {id: NO, kind: border}
  edges:
    - {id: 010, from: NO, to: 1e3, length_m: 1e3}
"""


def read(tmp_path, content):
    (path := tmp_path / "line.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
    return load(str(path)).scenario


def test_ids_stay_text_and_numbers_are_numbers(tmp_path):
    edge = read(tmp_path, LINE).layout.edges[0]
    assert (edge.id, edge.start, edge.end, edge.length_m) == ("010", "NO", "1e3", 1000)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_every_unicode_form_reads_the_same(tmp_path, encoding, line_end):
    assert read(tmp_path, LINE.replace("\n", line_end).encode(encoding)) == read(tmp_path, LINE)


def test_a_tag_builds_no_object(tmp_path):
    assert read(tmp_path, LINE.replace("Süd", "!!python/name:os.getcwd here")).name == "here"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LINE.replace("length_m", "lenght_m"), r":7: layout.edges\[0\].lenght_m: .*did you mean 'length_m'"),
        (LINE.replace("m: 1e3", "m: far"), r":7: layout.edges\[0\].length_m: expected a number, not 'far'"),
        (LINE.replace("border", "boarder"), r":5: layout.nodes\[0\].kind: expected .*'border'"),
        (LINE + "name: again\n", ":8: name: is given twice, first on line 2"),
        (LINE + "---\n" + LINE, ":9: a second YAML document"),
        (LINE.replace("border}", "border"), r":\d: not valid YAML"),
        (LINE.encode("cp1252"), ":2: byte 0xfc is not UTF-8"),
        ("- a list\n", ":1: expected keys and values"),
        ("a: " + "[" * 100, ":1: nested deeper than the limit"),
        (
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            r":\d+: aliases expand",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith(":") else "",
)
def test_a_mistake_gets_its_line_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=r"line\.yaml" + message):
        read(tmp_path, content)


def test_a_file_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read(tmp_path, LINE)


@pytest.mark.parametrize("example", sorted(path.stem for path in EXAMPLES.glob("*.yaml")))
def test_what_is_written_reads_back_the_same(tmp_path, example):
    scenario = load(example).scenario
    assert read(tmp_path, to_yaml(scenario)).model_dump(warnings=False) == scenario.model_dump(warnings=False)


@pytest.mark.parametrize("name", ["null", "~", "NO", "1e3", "8:05", "a: b", "#1", "- x", "[x]", "*x", "it's"])
def test_any_id_survives_being_written(tmp_path, name):
    scenario = read(tmp_path, LINE)
    scenario.layout.edges[0].id = name
    assert read(tmp_path, to_yaml(scenario)).layout.edges[0].id == name


def test_a_scenario_that_does_not_build_replaces_nothing(tmp_path):
    scenario = read(tmp_path, LINE)
    scenario.layout.nodes[0].id = "elsewhere"
    with pytest.raises(InputError, match="not written"):
        write_scenario(scenario, tmp_path / "line.yaml")
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == [LINE]
