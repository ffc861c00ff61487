"""What the suites cover."""

import pytest

from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.subjects import SERVICES, commands
from rca_lab.conformance.kit import select, suite
from rca_lab.conformance.suite import read_cases, requirements
from rca_lab.rig.conduct import Duty
from rca_scenario.errors import InputError


def moves(service):
    return [move for case in suite(service) for move in case.moves]


@pytest.mark.parametrize("service", SERVICES)
def test_every_requirement_has_a_case_that_is_no_reading(service):
    assert {case.requirement for case in suite(service) if not case.reading} == set(requirements(service))
    assert len({case.title for case in suite(service)}) == len(suite(service))


def test_every_shared_requirement_is_watched():
    assert set(Duty) == set(requirements())


@pytest.mark.parametrize("service", SERVICES)
def test_it_covers_a_new_run_malformed_bytes_unknown_fields_and_every_command(service):
    assert any(move.step.configure for move in moves(service))
    assert any(move.garbled for move in moves(service))
    assert any(case.unknown_fields for case in suite(service))
    own = {request for request, command in commands().items() if command.service == service}
    assert {type(move.call) for move in moves(service) if move.call is not None} == own


@pytest.mark.parametrize("service", SERVICES)
def test_every_case_ends_in_a_check(service):
    for case in suite(service):
        last = case.moves[-1]
        checks = (last.answer, last.expect, last.never, last.latest, last.unknown_track, last.state, last.truth)
        assert any(checks) or last.step.bounds_hold, case.title


def test_each_of_the_36_refusals_is_the_only_answer_allowed_somewhere():
    codes = {
        name.partition("_REJECT_CODE_")[2]
        for name in (*safety.DpsRejectCode.keys(), *safety.PermissionRejectCode.keys())
    }
    answers = [move.step.answer.get("reject_code") for move in moves("safety-logic") if move.answer]
    assert {answer for answer in answers if isinstance(answer, str)} == codes
    assert len(codes - {"UNSPECIFIED"}) == 36


def test_every_kind_of_fault_is_injected():
    injected = {move.call.kind for move in moves("simulator") if isinstance(move.call, simulator.InjectFaultRequest)}
    assert injected >= set(simulator.FaultKind.values()) - {simulator.FAULT_KIND_UNSPECIFIED}


def test_annex_a_is_judged_in_all_its_72_steps():
    cases = select("track-status", ["Annex A"])
    assert (len(cases), sum(bool(move.latest) for case in cases for move in case.moves)) == (9, 72)


def test_a_selection_that_fits_nothing_is_an_error():
    assert {case.requirement for case in select("object-controller", ["oc-1"])} == {"OC-1"}
    with pytest.raises(InputError, match="no case of object-controller"):
        select("object-controller", ["OC-1", "OC-99"])


@pytest.mark.parametrize(
    ("step", "complaint"),
    [
        ("{never: {MotorOrdre: {}}}", "did you mean 'MotorOrder'"),
        ("{never: {MotorOrder: {element: P1}}}", "did you mean 'element_id'"),
        ("{never: {MotorOrder: {lie: LEFTT}}}", "did you mean 'LEFT'"),
        ("{never: {Authority: {extent: {cover: west}}}}", "expected one of covers"),
        ("{nevr: {}}", "did you mean 'never'"),
    ],
)
def test_a_slip_in_a_case_cannot_pass_for_a_check_that_holds(step, complaint, tmp_path):
    path = tmp_path / "slip.yaml"
    path.write_text(f"format: rca-cases/1\nrailway: loop\ncases:\n- {{title: T, requirement: OC-1, steps: [{step}]}}\n")
    with pytest.raises(InputError, match=f"slip.yaml:4: .*{complaint}"):
        list(read_cases("object-controller", path))
