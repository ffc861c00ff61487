"""The seven built-in services against their suites, as a user runs them."""

import json

import pytest
from lxml import etree
from tests.system.processes import Rca

from rca_api.subjects import SERVICES
from rca_lab.conformance.kit import suite


@pytest.mark.parametrize("service", SERVICES)
def test_it_passes_its_suite_and_follows_every_reading(service, tmp_path):
    junit = tmp_path / "junit.xml"
    with Rca(tmp_path, "conform", service, "--strict", "--json", "--timeout", "60", "--junit", str(junit)) as rca:
        status = rca.wait()
    report = json.loads(rca.output)
    verdicts = report["cases"] + report["readings"]
    assert [verdict for verdict in verdicts if verdict["outcome"] not in ("passed", "follows")] == []
    assert (status, report["failed"], report["passed"]) == (0, 0, len(report["cases"]))
    assert {case.title for case in suite(service)} < {verdict["title"] for verdict in verdicts}
    assert etree.parse(junit).getroot().get("tests") == str(len(verdicts))
    assert not list(rca.temporary.iterdir())
