import pytest
from tests.unit.eulynx.rig import Rig, occupancy

from rca_api.object_controller.v1 import object_controller_pb2 as field
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.topology.v1.topology_pb2 import LIE_LEFT, LIE_RIGHT
from rca_eulynx import telegrams as sci
from rca_eulynx.values import Ability, End, ForceClearMode, Position, Rejection, ResetReason, SectionState

READY, PROCESSING, DISTURBED = safety.GROUP_STATE_READY, safety.GROUP_STATE_PROCESSING, safety.GROUP_STATE_DISTURBED
OUTSIDE = "listen=127.0.0.1:0"
LEFT, RIGHT, MOVING, TRAILED = (
    sci.PointPosition(Position[name]) for name in ("LEFT", "RIGHT", "NO_END_POSITION", "TRAILED")
)
VACANT = occupancy(SectionState.VACANT)
BREAKS = {
    "the stream ends": lambda rig: (rig.wire.detach(), rig.wait(1)),
    "a garbled telegram": lambda rig: rig.say(b"\x40\x0b\x00 noise"),
    "a reset": lambda rig: rig.say(sci.Reset(ResetReason.PROTOCOL_ERROR)),
    "not available": lambda rig: rig.say(sci.NotAvailable()),
}


@pytest.fixture
def point():
    rig = Rig(points=[f"P1,{OUTSIDE}"])
    rig.initialise(LEFT)
    return rig


@pytest.fixture
def section():
    rig = Rig(ttds=[f"T-main,name=B1,{OUTSIDE}"])
    rig.initialise(("B1", VACANT), ("B2", VACANT))
    return rig


def inject(rig, kind, target):
    rig.host.publish(simulator.InjectFaultRequest(request_id="fault", kind=kind, target_id=target))


def test_nothing_counts_before_the_initialisation_is_complete():
    rig = Rig(points=[f"P1,{OUTSIDE}"])
    rig.say(sci.VersionAnswer(sci.values.VersionResult.MATCH, 1, b""), sci.StartInitialisation(), LEFT)
    assert rig.group() == DISTURBED
    rig.say(sci.InitialisationCompleted())
    assert rig.group() == READY


@pytest.mark.parametrize("how", BREAKS)
def test_a_lost_or_garbled_link_makes_the_point_disturbed_until_it_is_initialised_again(point, how):
    assert point.group() == READY
    BREAKS[how](point)
    assert point.group() == DISTURBED
    assert point.set_point(LIE_RIGHT) == safety.DPS_REJECT_CODE_DPS_NETWORK_FAILURE
    point.wire.detach()
    point.connect()
    point.initialise(LEFT)
    assert point.group() == READY


@pytest.mark.parametrize("how", BREAKS)
def test_a_lost_or_garbled_link_makes_the_section_occupied(section, how):
    assert section.free("T-main")
    BREAKS[how](section)
    section.say(("B1", VACANT))
    assert not section.free("T-main")
    assert section.free("T-loop")
    assert field.TtdStatus(ttd_id="T-main") in section.state("object-controller").ttds


def test_a_move_is_ready_only_when_the_element_and_the_simulated_blades_are_there(point):
    point.set_point(LIE_RIGHT)
    assert point.heard() == [sci.MovePoint(End.RIGHT)]
    point.say(MOVING, RIGHT)
    assert point.group() == PROCESSING
    point.wait(4)
    assert point.group() == READY


def test_the_simulated_blades_alone_prove_nothing_and_go_back_after_the_timeout(point):
    point.set_point(LIE_RIGHT)
    point.wait(13)
    assert point.group() == PROCESSING
    point.wait(1)
    assert point.group() == DISTURBED
    point.wait(5)
    assert point.motor_orders() == [LIE_RIGHT, LIE_LEFT]
    assert point.group() == READY


def test_a_failed_movement_disturbs_the_point(point):
    point.set_point(LIE_RIGHT)
    point.say(MOVING, sci.MovementFailed())
    assert point.group() == DISTURBED


def test_a_point_that_is_unable_to_move_is_not_commanded(point):
    point.say(sci.AbilityToMove(Ability.UNABLE))
    point.set_point(LIE_RIGHT)
    point.wait(14)
    assert (point.heard(), point.motor_orders()) == ([], [])
    assert field.MoveTimedOut(element_id="P1") in point.journal


def test_the_simulated_blades_follow_an_element_that_starts_in_the_other_position():
    rig = Rig(points=[f"P1,{OUTSIDE}"])
    rig.initialise(RIGHT)
    assert rig.group() == DISTURBED
    rig.wait(5)
    assert (rig.group(), rig.motor_orders()) == (READY, [LIE_RIGHT])


def test_a_coupled_element_is_believed_and_works_the_simulator_itself():
    rig = Rig(points=[f"P1,{OUTSIDE},coupled=yes"])
    rig.initialise(RIGHT)
    assert (rig.group(), rig.motor_orders()) == (READY, [])


def test_a_trailed_point_stays_so_until_it_is_reset(point):
    point.say(TRAILED, LEFT)
    assert point.set_point(LIE_RIGHT) == safety.DPS_REJECT_CODE_DPS_GROUP_DISTURBED
    point.host.publish(safety.ResetElement(element_id="P1"))
    assert point.group() == READY


def test_a_point_that_is_reset_first_is_ready_once_it_has_been_put_right(point):
    point.say(TRAILED)
    point.host.publish(safety.ResetElement(element_id="P1"))
    assert point.group() == DISTURBED
    point.say(LEFT)
    assert point.group() == READY


@pytest.mark.parametrize("state", [state for state in SectionState if state is not SectionState.VACANT])
def test_every_state_but_vacant_is_occupied(section, state):
    section.say(("B1", occupancy(state)))
    assert not section.free("T-main")


def test_an_outside_system_cannot_hide_what_the_simulated_counter_shows(section):
    inject(section, simulator.FAULT_KIND_TTD_FAILURE, "T-main")
    section.wait(2)
    section.say(("B1", VACANT))
    assert not section.free("T-main")


def test_other_sections_of_the_system_are_ignored_and_a_garbled_name_is_not(section):
    section.say(("B2", occupancy(SectionState.OCCUPIED)))
    assert section.free("T-main")
    section.say(("C1", occupancy(SectionState.OCCUPIED)))
    assert not section.free("T-main")


def test_a_section_that_is_missing_from_the_initialisation_stays_occupied_and_is_named():
    rig = Rig(ttds=[f"T-main,{OUTSIDE}"])
    rig.initialise(("B1", VACANT))
    assert not rig.free("T-main")
    assert rig.wire.witness.faults == ["section 'T-main' is not among those reported: 'B1'"]


def test_a_new_run_begins_with_a_new_handshake(point):
    core = type(point.host.cores["object-controller"])(point.configuration)
    assert field.ElementLink(element_id="P1") in core.handle(safety.MoveElement(element_id="P1", lie=LIE_RIGHT))
    assert point.heard() == [sci.VersionCheck(1)]


def served(**what):
    rig = Rig(**what)
    rig.say(sci.VersionCheck(1), sci.InitialisationRequest())
    return rig, rig.heard()


def test_our_point_obeys_an_outside_interlocking_and_not_ours():
    rig, (_, _, position, _) = served(points=[f"P1,role=field,{OUTSIDE}"])
    assert position.position is Position.LEFT
    rig.set_point(LIE_RIGHT)
    rig.wait(12)
    assert (rig.motor_orders(), rig.group()) == ([], READY)
    rig.say(sci.MovePoint(End.RIGHT))
    rig.wait(5)
    rig.say(sci.MovePoint(End.RIGHT))
    assert [body.position.name for body in rig.heard()] == ["NO_END_POSITION", "RIGHT", "RIGHT"]
    assert field.ElementStatus(element_id="P1", lie=LIE_RIGHT) in rig.journal


@pytest.mark.parametrize(
    ("fault", "last"),
    [
        (simulator.FAULT_KIND_POINT_STUCK, sci.MovementFailed()),
        (simulator.FAULT_KIND_POINT_LINK_LOST, sci.NotAvailable()),
    ],
)
def test_our_point_shows_its_faults_to_an_outside_interlocking(fault, last):
    rig, _ = served(points=[f"P1,role=field,{OUTSIDE}"])
    inject(rig, fault, "P1")
    rig.say(sci.MovePoint(End.RIGHT))
    rig.wait(13)
    assert rig.heard()[-1] == last


def test_our_sections_report_to_an_outside_interlocking_and_cannot_be_forced_clear():
    rig, handshake = served(ttds=[f"T-main,role=field,{OUTSIDE}", "T-loop"])
    assert [body.state for body in handshake[2:-1]] == [SectionState.VACANT] * 2
    inject(rig, simulator.FAULT_KIND_TTD_FAILURE, "T-loop")
    rig.wait(2)
    rig.say(("T-loop", sci.ForceClear(ForceClearMode.FC_U)))
    occupied, rejected = rig.heard()
    assert (occupied.state, rejected) == (SectionState.OCCUPIED, sci.CommandRejected(Rejection.OPERATIONAL))
