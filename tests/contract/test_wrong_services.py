"""Each suite catches services that are wrong, and names the requirement that they break."""

import os

import pytest
from tests.contract.serving import serving
from tests.contract.wrong_services import FAULTS, WRONG_SERVICES

from rca_api.subjects import SERVICES
from rca_lab.conformance.kit import Report, conform, play_cases, select
from rca_lab.rig.in_process import CoreTarget

LONG = os.environ.get("RCA_LONG") == "1"
ONE_OF_EACH = {"SIM-8", "VL-6", "OB-8", "OC-7", "TS-8", "SL-6", "PE-9"}


def name(wrong):
    return f"{wrong.service} {wrong.fault}"


def failures(report):
    return [verdict for verdict in report.as_json()["cases"] if verdict["outcome"] == "failed"]


def test_every_suite_has_five_that_break_different_requirements():
    assert all(len({requirement for requirement, _, _ in FAULTS[service]}) >= 5 for service in SERVICES)


@pytest.mark.parametrize("wrong", WRONG_SERVICES, ids=name)
async def test_it_fails_its_requirement(wrong):
    """The built-in service passes the same cases, so the fault is the cause."""
    report = Report(wrong.service, "wrong")
    await play_cases(report, select(wrong.service, [wrong.requirement]), CoreTarget(wrong.core()))
    assert {verdict["requirement"] for verdict in failures(report)} == {wrong.requirement}
    assert not report.conforms


@pytest.mark.parametrize("wrong", [w for w in WRONG_SERVICES if LONG or w.requirement in ONE_OF_EACH], ids=name)
async def test_it_does_so_over_grpc_and_nats(wrong, broker):
    """With RCA_LONG, every wrong service meets its whole suite, and must pass some of it."""
    report = Report(wrong.service, "wrong")
    async with serving(wrong.service, broker, wrong.core()) as placement:
        await conform(report, select(wrong.service, [] if LONG else [wrong.requirement]), placement)
    named = [verdict for verdict in failures(report) if verdict["requirement"] == wrong.requirement]
    assert named
    assert all(verdict["sent"] and verdict["expected"] for verdict in named)
    assert report.count("passed")
    assert not report.error
