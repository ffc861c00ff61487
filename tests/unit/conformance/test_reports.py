"""A failure and a reading that differs, in each form of report."""

import asyncio

import pytest
from lxml import etree, html
from tests.contract.wrong_services import around, edited

from rca_lab.conformance.kit import Report, play_cases, select
from rca_lab.conformance.reports import explanation, junit, page
from rca_lab.rig.in_process import CoreTarget
from rca_runtime.registry import core_class

SERVICE = "object-controller"
ODD_NAME = "<script>\x07</script>"
FAILS, DIFFERS, PASSES = "A stuck point", "never left its position", "Life signs come"


def report_on(*titles, strict=False):
    spoil = around(
        lambda handle, entry: [edited(out, "MoveTimedOut", {"element_id": ODD_NAME}) for out in handle(entry)]
    )
    report = Report(SERVICE, "a test", strict)
    asyncio.run(play_cases(report, select(SERVICE, titles), CoreTarget(spoil(core_class(SERVICE)))))
    return report


@pytest.fixture(scope="module")
def report():
    return report_on(FAILS, DIFFERS, PASSES)


def test_json_counts_readings_apart_and_shows_sent_expected_and_received(report):
    found = report.as_json()
    assert [found[key] for key in ("passed", "failed", "readings_followed", "readings_differed")] == [1, 1, 0, 1]
    failure = found["cases"][1]
    assert (failure["requirement"], failure["expected"]) == ("OC-6", "MoveTimedOut {element_id: J}")
    assert "0 s  MoveElement {element_id: J, lie: RIGHT}" in failure["sent"]
    assert failure["received"] == [f"6 s  MoveTimedOut {{element_id: {ODD_NAME}}}"]
    assert failure["place"].startswith("object-controller/elements.yaml:")


def test_a_reading_that_differs_fails_only_a_strict_report():
    lenient, strict = report_on(DIFFERS, PASSES), report_on(DIFFERS, PASSES, strict=True)
    assert (lenient.conforms, strict.conforms) == (True, False)
    assert [etree.fromstring(junit(each)).get("failures") for each in (lenient, strict)] == ["0", "1"]


def test_junit_has_a_suite_for_the_readings(report):
    counts = [
        [suite.get(key) for key in ("name", "tests", "failures", "skipped")]
        for suite in etree.fromstring(junit(report))
    ]
    assert counts == [[SERVICE, "2", "1", "0"], [f"{SERVICE} readings", "1", "0", "1"]]


def test_what_a_service_sent_stays_text_in_the_page(report):
    document = html.fromstring(page(report))
    assert not document.findall(".//script")
    assert "<script>" in document.findtext(".//pre")
    assert [heading.text for heading in document.iter("h2")] == ["Requirements", "This project's readings"]
    assert "Does not conform" in document.text_content()


def test_the_terminal_gets_the_last_of_what_was_sent(report):
    text = explanation(report.verdicts[1], most_sent=2)
    assert "earlier, which --json and --html show" in text
    assert "RCA.Doc.62 4.3.6.3" in text
    assert "Configuration" not in text
