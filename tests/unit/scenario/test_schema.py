import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from rca_scenario.load import EXAMPLES
from rca_scenario.schema import scenario_schema

PUBLISHED = Path(__file__).parents[3] / "docs/scenario.schema.json"


def problems(text):
    schema = json.loads(scenario_schema())
    Draft202012Validator.check_schema(schema)
    return [error.message for error in Draft202012Validator(schema).iter_errors(yaml.safe_load(text))]


def test_the_published_schema_is_current():
    assert PUBLISHED.read_text() == scenario_schema(), "run: rca schema > docs/scenario.schema.json"


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_schema_accepts_the_built_in_examples(example):
    assert problems(example.read_text(encoding="utf-8")) == []


def test_the_schema_refuses_a_misspelt_key():
    assert "'lenght_m' was unexpected" in str(
        problems((EXAMPLES / "demo.yaml").read_text().replace("length_m", "lenght_m"))
    )
