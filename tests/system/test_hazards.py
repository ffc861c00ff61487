"""The examples that break an assumption of the safety promise, each against a twin that is mended as it says."""

from typing import NamedTuple

import pytest
from tests.railways import play, scenario

from rca_api.simulator.v1.simulator_pb2 import GroundTruth, InspectionReport
from rca_scenario.checks import check
from rca_scenario.load import EXAMPLES, example_names


class Hazard(NamedTuple):
    vehicle: str
    checks: set
    mending: dict
    """Replacements in the file's text."""


HAZARDS = {
    "hazard-shadow-timers": Hazard("shadow of T1", {"shown-free"}, {"{shadow_a_s: 60, shadow_b_s: 60}": "{}"}),
    "hazard-roll-back": Hazard("T1 (rear)", {"shown-free"}, {"propagation_s: 300": "propagation_s: 30"}),
    "hazard-runaway": Hazard("Wagon", {"collision"}, {"# derailers": "derailers", "# uncontrolled": "uncontrolled"}),
    "hazard-wrong-clearance": Hazard(
        "Wagon",
        {"shown-free", "authority-over-vehicle", "collision"},
        {"do: clear-unknown": "do: inspect", "- {at: 90, do: lift-restriction, id: stabled wagon}": ""},
    ),
    "hazard-no-detection": Hazard(
        "shadow of T1",
        {"shown-free", "authority-over-vehicle", "collision"},
        {"train_detection: false": "train_detection: true"},
    ),
}


def read(name, *, mended):
    text = (EXAMPLES / f"{name}.yaml").read_text()
    for old, new in HAZARDS[name].mending.items() if mended else ():
        assert text.count(old) == 1
        text = text.replace(old, new)
    return scenario(text)


def test_every_hazard_example_is_judged_here():
    assert sorted(HAZARDS) == [name for name in example_names() if name.startswith("hazard-")]


@pytest.mark.parametrize("name", HAZARDS)
def test_a_hazard_ends_in_its_violation(name):
    result, _ = play(read(name, mended=False))
    assert {violation.check for violation in result.violations} == HAZARDS[name].checks
    assert all(HAZARDS[name].vehicle in violation.message for violation in result.violations)


@pytest.mark.parametrize("name", HAZARDS)
def test_its_mended_twin_passes_with_the_same_vehicle_on_the_line(name):
    given = read(name, mended=True)
    result, entries = play(given, keep=(GroundTruth, InspectionReport))
    truths = [entry for _, entry in entries if isinstance(entry, GroundTruth)]
    found_clear = [entry.clear for _, entry in entries if isinstance(entry, InspectionReport)]
    assert (result.violations, result.arrived) == ([], len(result.trains))
    edges = {v.extent[0].edge_id for truth in truths for v in truth.vehicles if v.id == HAZARDS[name].vehicle}
    assert edges & {edge.id for edge in given.layout.edges}
    assert len(result.catches) == (name == "hazard-runaway")
    assert found_clear == [False] * (name == "hazard-wrong-clearance")


def test_check_warns_of_the_long_shadow_timers_and_not_of_the_defaults():
    wrong, mended = (check(read("hazard-shadow-timers", mended=mended)).findings for mended in (False, True))
    assert [(finding.place[-1], finding.is_error) for finding in wrong] == [
        ("shadow_a_s", False),
        ("shadow_b_s", False),
    ]
    assert mended == []
