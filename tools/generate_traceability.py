"""Writes docs/traceability.md from docs/traceability.yaml and the `covers` markers on the tests.

With --check it writes nothing. The exit status is 1 if a requirement is not accounted for, or the page is stale.
"""

import argparse
import io
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path

import pytest
import yaml
from pydantic import BaseModel, ConfigDict, TypeAdapter, model_validator

ROOT = Path(__file__).resolve().parent.parent
LIST, PAGE = Path("docs/traceability.yaml"), Path("docs/traceability.md")

TESTED, AS_READ, IN_PART, NOT_MET = "Tested", "Tested as read", "Met in part", "Not met"
FOR_PEOPLE, VOID = "For people", "Nothing to verify"
MEANINGS = {
    TESTED: "The tests verify it.",
    AS_READ: "The tests verify a *reading*, and the row says how that departs from the letter.",
    IN_PART: "The row says what the product lacks, and the tests verify the rest.",
    NOT_MET: "Software could meet it, and the product does not.",
    FOR_PEOPLE: "Only people can carry it out. If the product helps them, the row says what the tests cover.",
    VOID: "The source asks for nothing.",
}
VERIFIED = (TESTED, AS_READ)

Tests = dict[str, set[str]]
"""The names of test functions, by their file."""


class Requirement(BaseModel):
    """The keys are explained at the top of the list."""

    model_config = ConfigDict(extra="forbid")

    says: str
    people: str = ""
    tested: str = ""
    lacks: str = ""
    reading: str = ""
    void: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_summary(cls, given: object) -> object:
        return {"says": given} if isinstance(given, str) else given

    def status(self, tests: Tests) -> str:
        """A shortfall comes first, so that no other reason can hide it."""
        if self.lacks:
            return IN_PART if tests else NOT_MET
        if self.people or self.void:
            return FOR_PEOPLE if self.people else VOID
        return AS_READ if self.reading else TESTED


class Source(BaseModel):
    model_config = ConfigDict(extra="forbid")

    title: str
    intro: str
    requirements: dict[str, Requirement]


def read_sources(root: Path) -> list[Source]:
    return TypeAdapter(list[Source]).validate_python(yaml.safe_load((root / LIST).read_text()))


class Markers:
    """A pytest plugin that notes the tests of each id. A function's parametrised cases count as one test."""

    def __init__(self) -> None:
        self.tests: dict[str, Tests] = defaultdict(lambda: defaultdict(set))

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        file, *_, function = item.nodeid.partition("[")[0].split("::")
        for marker in item.iter_markers("covers"):
            for name in marker.args:
                self.tests[str(name)][file].add(function)


def collect(root: Path) -> dict[str, Tests]:
    """Importing the tests is the slow part, so files without a marker are left out."""
    files = [str(path) for path in sorted(root.glob("tests/**/test_*.py")) if "mark.covers" in path.read_text()]
    options = ["--collect-only", "-qq", "--assert=plain", "--rootdir", str(root), "-p", "no:cacheprovider"]
    with redirect_stdout(output := io.StringIO()):
        status = pytest.main([*options, *files], plugins=[markers := Markers()])
    if status != pytest.ExitCode.OK:
        sys.exit(f"{output.getvalue()}the tests could not be collected")
    return dict(markers.tests)


def faults(sources: list[Source], covered: dict[str, Tests]) -> Iterator[str]:
    listed = Counter(name for source in sources for name in source.requirements)
    yield from (f"{name} is listed twice" for name, count in listed.items() if count > 1)
    for name in sorted(covered.keys() - listed.keys()):
        yield f"{name} is not in {LIST}, but a marker in {', '.join(sorted(covered[name]))} names it"
    for source in sources:
        for name, requirement in source.requirements.items():
            if name not in covered:
                if requirement.status({}) in VERIFIED:
                    yield f"{name} has neither a test nor a reason (`people`, `lacks` or `void`)"
                elif requirement.tested:
                    yield f"{name} says what its tests cover, but has none"
            elif requirement.people and not requirement.tested:
                yield f"{name} is for people and has tests, so `tested` must say which part they cover"
            elif requirement.void:
                yield f"{name} has tests, though there is said to be nothing to verify"


def row(name: str, requirement: Requirement, tests: Tests) -> str:
    status = requirement.status(tests)
    notes = [requirement.says]
    if status not in VERIFIED:
        notes.append(f"**{status}.** {requirement.lacks} {requirement.people} {requirement.void}")
    if requirement.tested:
        notes.append(f"*Tested:* {requirement.tested}")
    if requirement.reading:
        notes.append(f"*Reading:* {requirement.reading}")
    links = [
        f"[{file.removeprefix('tests/').removeprefix('unit/')}](../{file}): "
        + "; ".join(function.removeprefix("test_").replace("_", " ") for function in sorted(functions))
        for file, functions in sorted(tests.items())
    ]
    cells = [name, "<br>".join(" ".join(note.split()) for note in notes), "<br>".join(links)]
    return f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |"


def summary(sources: list[Source], covered: dict[str, Tests]) -> Iterator[str]:
    yield f"| Source | Requirements | {' | '.join(MEANINGS)} |"
    yield "|---" * (2 + len(MEANINGS)) + "|"
    for source in sources:
        having = defaultdict(list)
        for name, requirement in source.requirements.items():
            having[requirement.status(covered.get(name, {}))].append(name)
        cells = [str(len(having[status])) if status in VERIFIED else ", ".join(having[status]) for status in MEANINGS]
        link = f"[{source.title}](#{source.title.lower().replace(' ', '-')})"
        yield f"| {link} | {len(source.requirements)} | {' | '.join(cells)} |"


def page(sources: list[Source], covered: dict[str, Tests]) -> str:
    parts = [
        "# Traceability",
        "Each requirement of the specifications, in a few words of this project's, with the tests that verify it.\n"
        f"`make docs` writes this page from [the list of requirements]({LIST.name}) and from markers such as\n"
        '`@pytest.mark.covers("OPE-SH-1")`. `make test` fails if a requirement has neither a test nor a reason.\n'
        "A test is shown by its name, without `test_` and with spaces for underscores.",
        "\n".join(summary(sources, covered)),
        "\n".join(f"- **{status}.** {meaning}" for status, meaning in MEANINGS.items()),
    ]
    for source in sources:
        rows = [row(name, requirement, covered.get(name, {})) for name, requirement in source.requirements.items()]
        parts += [
            f"## {source.title}",
            source.intro,
            "\n".join(["| Id | Requirement | Tests |", "|---|---|---|", *rows]),
        ]
    return "\n\n".join(parts) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="compare the page, and do not write it")
    parser.add_argument("--root", type=Path, default=ROOT, help="the project's directory")
    arguments = parser.parse_args()
    root = arguments.root.resolve()
    sources, covered = read_sources(root), collect(root)
    if found := list(faults(sources, covered)):
        sys.exit("\n".join(found))
    text, path = page(sources, covered), root / PAGE
    if not arguments.check:
        path.write_text(text)
    elif not path.exists() or path.read_text() != text:
        sys.exit(f"{PAGE} is stale: run `make docs`")


if __name__ == "__main__":
    main()
