"""Each requirement has its tests or a reason, the list is that of the sources, and the page is current."""

import os
import re
import subprocess
import sys

import pytest
from tools.generate_traceability import LIST, PAGE, ROOT, Source, faults, page, read_sources

TESTS = {"tests/test_a.py": {"test_one"}}

SMALL_SUITE = """
import pytest

@pytest.mark.covers("R-1")
@pytest.mark.parametrize("number", [1, pytest.param(2, marks=pytest.mark.covers("R-2"))])
def test_one(number): ...

@pytest.mark.covers("R-2")
class TestGroup:
    def test_two(self): ...
"""


def generate(*arguments, **environment):
    command = [sys.executable, ROOT / "tools" / "generate_traceability.py", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    return done.returncode, done.stderr.strip()


def listing(requirement):
    return [Source(title="Rules", intro="", requirements={"R-1": {"says": "a rule", **requirement}})]


def test_every_requirement_is_accounted_for_and_the_page_is_current():
    assert generate("--check") == (0, "")


def test_the_check_fails_once_the_markers_have_changed(tmp_path):
    def run(*arguments):
        # Cached bytecode would hide an edit of the same size within one second.
        return generate("--root", tmp_path, *arguments, PYTEST_DISABLE_PLUGIN_AUTOLOAD="1", PYTHONDONTWRITEBYTECODE="1")

    for directory in ("docs", "tests"):
        (tmp_path / directory).mkdir()
    (tmp_path / LIST).write_text("[{title: Rules, intro: '', requirements: {R-1: first, R-2: second}}]")
    (suite := tmp_path / "tests" / "test_a.py").write_text(SMALL_SUITE)
    assert run() == (0, "")
    assert (tmp_path / PAGE).read_text().splitlines()[-2:] == [
        "| R-1 | first | [test_a.py](../tests/test_a.py): one |",
        "| R-2 | second | [test_a.py](../tests/test_a.py): one; two |",
    ]
    suite.write_text(SMALL_SUITE.replace("test_two", "test_three"))
    assert run("--check") == (1, "docs/traceability.md is stale: run `make docs`")
    suite.write_text(SMALL_SUITE.replace("R-1", "R-100"))
    status, said = run("--check")
    assert (status, [line.split()[0] for line in said.splitlines()]) == (1, ["R-100", "R-1"])


@pytest.mark.parametrize(
    ("requirement", "covered", "fault"),
    [
        ({}, {}, "R-1 has neither a test nor a reason"),
        ({"reading": "otherwise"}, {}, "R-1 has neither a test nor a reason"),
        ({}, {"R-1": TESTS, "R-9": TESTS}, "R-9 is not in docs/traceability.yaml, but a marker in tests/test_a.py"),
        ({"people": "a driver"}, {"R-1": TESTS}, "R-1 is for people and has tests"),
        ({"people": "a driver", "tested": "the call"}, {}, "R-1 says what its tests cover, but has none"),
        ({"void": "left open"}, {"R-1": TESTS}, "R-1 has tests, though"),
    ],
)
def test_a_row_that_is_not_accounted_for_is_a_fault(requirement, covered, fault):
    (found,) = faults(listing(requirement), covered)
    assert found.startswith(fault)


def test_an_id_in_two_sources_is_a_fault():
    assert list(faults(listing({}) * 2, {"R-1": TESTS})) == ["R-1 is listed twice"]


@pytest.mark.parametrize(
    ("requirement", "covered", "shown"),
    [
        ({"people": "A driver."}, {}, "**For people.** A driver. |"),
        ({"people": "A driver.", "tested": "the call."}, {"R-1": TESTS}, "A driver.<br>*Tested:* the call."),
        ({"lacks": "All."}, {}, "**Not met.** All."),
        ({"lacks": "Half."}, {"R-1": TESTS}, "**Met in part.** Half."),
        ({"lacks": "All.", "people": "A driver."}, {}, "**Not met.** All. A driver."),
    ],
)
def test_a_reason_accounts_for_a_row_and_is_shown_as_what_it_is(requirement, covered, shown):
    assert list(faults(listing(requirement), covered)) == []
    assert shown in page(listing(requirement), covered)


def timers(text):
    names = re.findall(r'"([a-zA-Z ]+)" is assigned to each', text)
    return [
        "HL3-" + "-".join(word for word in name.lower().split() if word not in ("train", "timer")) for name in names
    ]


def reject_codes(text):
    """The items of the two lists. In the scanned text a bullet is any of three signs, and a space may split a code."""
    names = re.findall(r"^[*«e] ?([A-Z][A-Z_ ]{4,})$", text, re.MULTILINE)
    spelt = {re.sub("[ _]+", "_", name).replace("EXTENTION", "EXTENSION") for name in names}
    return spelt - {"READY", "PROCESSING", "DISTURBED", "PROHIBTION_ZONE_NOT_ACTIVATED"}


def matches(pattern, form="{}"):
    return lambda text: [form.format(*found.groups()) for found in re.finditer(pattern, text, re.MULTILINE)]


@pytest.mark.shared_data
@pytest.mark.parametrize(
    ("title", "file", "ids_in", "count"),
    [
        ("VSS transitions", "hl3-principles-16E042-1A", matches(r"^#(\d+[A-F])\t", "HL3-{}"), 29),
        ("Timers", "hl3-principles-16E042-1A", timers, 7),
        ("The case study", "hl3-case-study-abz2018", matches(r"^(ASM|REQ) (\d+)\t", "{}-{}"), 36),
        ("Reject codes", "route-setting-rca-doc-62", reject_codes, 36),
        ("Operational rules", "moving-block-rules-x2rail-d5.2", matches(r"(OPE-\w+-\d+)"), 33),
        ("Engineering rules", "moving-block-rules-x2rail-d5.2", matches(r"(ENG-\w+-\d+)"), 29),
        ("Localisation", "localisation-clug-d2.1", matches(r"(MR_\d+)"), 24),
    ],
)
def test_the_ids_are_those_of_the_source(shared, title, file, ids_in, count):
    """The functions of RCA.Doc.62 have no ids, and cannot be told from the rest of its scanned tables."""
    (listed,) = (source.requirements for source in read_sources(ROOT) if source.title == title)
    assert set(listed) == set(ids_in((shared / "specs" / f"{file}.txt").read_text()))
    assert len(listed) == count
