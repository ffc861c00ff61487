"""The docs stay true to the code and to each other."""

import re
from pathlib import Path

import pytest
from tools.generate_tables import DOCS, PAGES

from rca_scenario.build import build
from rca_scenario.model.scenario import Scenario
from rca_scenario.source import parse_source

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("page", PAGES)
def test_a_generated_page_is_current(page):
    assert (DOCS / page).read_text() == PAGES[page](), "run `make docs`"


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    for page in (ROOT / "README.md", *DOCS.glob("*.md")):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in DOCS.glob("*.md") if f"docs/{page.name}" not in readme] == []


def test_the_scenario_in_the_manual_builds():
    text = re.search(r"```yaml\n(.*?)```", (DOCS / "scenarios.md").read_text(), re.DOTALL)[1]
    assert len(build(parse_source(text, "scenarios.md").parse(Scenario)).configuration.trains) == 2
