import pytest
from tests.unit.etcs_radio.rig import TRAIN_DATA, Rig, authority

from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import RadioCoverage
from rca_etcs_radio.authority import read_limits
from rca_etcs_radio.layouts import ANSWERED, Kind
from rca_etcs_radio.units import signed
from rca_etcs_radio.variables import Integrity, Mode, Status, StopAnswer
from rca_topology import Pose
from rca_topology.wire import read_pose

INTO_LOOP = (("west", 498, 1000), ("loop", 0, 400))


@pytest.fixture
def rig():
    return Rig()


@pytest.fixture
def running(rig):
    """It holds authority 1, into the loop."""
    rig.answer(*rig.give(authority(1, *INTO_LOOP, overlap=[("loop", 400, 420)])))
    return rig


def kinds(messages):
    return [message.kind for message in messages]


def answers(rig):
    return [(answer.authority_number, answer.accepted) for answer in rig.entries(onboard.ShorteningAnswer)]


def shorten(rig, number=2, to_m=900):
    return rig.give(safety.ShorteningProposal(authority=authority(number, ("west", 498, to_m))))


def test_a_session_from_its_opening_to_the_end_of_mission():
    rig = Rig(start=False)
    (version,) = rig.say(Kind.OPEN_SESSION)
    assert (version.kind, version.values["M_VERSION"], version.values["T_TRAIN"]) == (32, 33, rig.stamp)
    assert rig.say(Kind.SESSION_ESTABLISHED) + rig.say(Kind.START_OF_MISSION, {"Q_STATUS": Status.VALID}) == []
    assert rig.give(safety.LifeSign()) + rig.entries(onboard.PositionReports) == []
    acknowledged, reporting = rig.say(Kind.TRAIN_DATA, packets=[TRAIN_DATA])
    assert (acknowledged.values[ANSWERED], reporting.packet(58)["T_CYCLOC"]) == (rig.stamp, 1)
    assert len(rig.entries(onboard.PositionReports)) == 1
    assert kinds(rig.give(safety.LifeSign())) == [Kind.GENERAL]
    assert kinds(rig.say(Kind.SHUNTING_REQUEST)) == [Kind.SHUNTING_REFUSED]
    assert rig.say(Kind.END_OF_MISSION)[0].packet(42)["Q_RBC"] == 0
    assert rig.journal[-1] == onboard.EndOfMission(train_id="T")
    assert kinds(rig.say(Kind.TERMINATE_SESSION)) == [Kind.TERMINATION_ACKNOWLEDGED]
    assert rig.wire.witness.faults == []


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda rig: rig.say(Kind.POSITION_REPORT, {"NID_ENGINE": 5}), "NID_ENGINE 5; expected 77"),
        (lambda rig: rig.say(Kind.OPEN_SESSION, {"NID_ENGINE": 5}), "NID_ENGINE 5; expected 77"),
        (lambda rig: rig.say(Kind.POSITION_REPORT, {"T_TRAIN": rig.stamp}), "later than the last"),
        (lambda rig: (rig.place(NID_LRBG=9), rig.say(Kind.POSITION_REPORT)), "NID_C 0 and NID_BG 9"),
        (lambda rig: (rig.wire.deliver(rig.stream, b"\x88\x06\x80"), rig.wait(0)), "L_MESSAGE is 26"),
    ],
)
def test_a_wrong_message_is_named_and_changes_nothing(rig, spoil, complaint):
    before = list(rig.journal)
    spoil(rig)
    assert rig.journal == before
    assert complaint in rig.wire.witness.faults[0]
    rig.place(120)
    assert rig.report().front.offset_mm == 620_000


def test_a_start_of_mission_with_an_invalid_position_is_accepted_and_the_position_is_not(rig):
    before = list(rig.journal)
    assert kinds(rig.say(Kind.START_OF_MISSION, {"Q_STATUS": Status.INVALID})) == [Kind.TRAIN_ACCEPTED]
    assert rig.journal == before


@pytest.mark.parametrize(
    ("front_m", "nominal", "pose"),
    [(100, True, (600_000, True)), (-100, True, (400_000, True)), (100, False, (400_000, False))],
)
def test_a_position_is_placed_on_either_side_of_its_group_and_facing_either_way(rig, front_m, nominal, pose):
    rig.place(front_m, nominal=nominal)
    report = rig.report()
    assert (read_pose(report.front), report.ahead_mm, report.behind_mm) == (Pose("west", *pose), 3000, 2000)


def test_beyond_a_point_the_leg_is_the_authorised_one_and_else_the_bounds_reach_from_the_point(rig):
    rig.place(550)
    report = rig.report()
    assert (read_pose(report.front), report.ahead_mm, report.behind_mm) == (Pose("west", 1_000_000, True), 53_000, 0)
    rig.give(authority(1, *INTO_LOOP))
    assert read_pose(rig.report().front) == Pose("loop", 50_000, True)


def test_an_old_confirmation_of_integrity_keeps_the_rear_where_it_was(rig):
    rig.place(L_TRAININT=160)
    assert (rig.report().behind_mm, rig.report().integrity) == (60_000, onboard.INTEGRITY_CONFIRMED)


def test_speed_0_and_a_drivers_word_count_only_once_the_front_has_stopped_moving(rig):
    rig.place(101, Q_LENGTH=Integrity.CONFIRMED_BY_DRIVER)
    creeping, standing = rig.report(), rig.report()
    assert (creeping.speed_mps > 0, creeping.integrity) == (True, onboard.INTEGRITY_UNSPECIFIED)
    assert (standing.speed_mps, standing.integrity) == (0, onboard.INTEGRITY_CONFIRMED_BY_DRIVER)


def test_a_late_report_keeps_the_time_of_its_measurement_and_one_without_coverage_is_lost(rig):
    rig.wait(10)
    rig.give(RadioCoverage(train_id="T", connected=True, delay_ms=4000))
    rig.say(Kind.POSITION_REPORT)
    rig.wait(4)
    rig.give(RadioCoverage(train_id="T", connected=False))
    assert rig.give(safety.LifeSign()) == []
    assert 9_900 < rig.report().time_ms <= 10_000


def test_an_authority_counts_from_the_lrbg_and_as_taken_once_it_is_acknowledged(rig):
    modes = [safety.ModeStep(end_mm=702_000, mode=1), safety.ModeStep(end_mm=902_000, mode=2)]
    (message,) = rig.give(authority(1, *INTO_LOOP, overlap=[("loop", 400, 420)], modes=modes))
    limits = read_limits(message, 0)
    assert (message.kind, message.values["NID_LRBG"]) == (Kind.MOVEMENT_AUTHORITY, rig.numbers["A"])
    assert (limits.end_mm, limits.danger_point_mm, limits.end_speed_mps) == (900_000, 920_000, 0)
    assert limits.speeds_mps == [(0, 920_000, pytest.approx(60 / 3.6))]
    assert limits.on_sight_mps == [(700_000, 900_000, pytest.approx(30 / 3.6))]
    assert rig.report().authority_number == 0
    rig.answer(message)
    assert rig.report().authority_number == 1


def test_a_restriction_under_the_train_in_rear_of_the_lrbg_shifts_the_reference(rig):
    rig.place(20, group="B", nominal=False)
    speeds = [safety.SpeedStep(end_mm=50_000, speed_mps=20 / 3.6), safety.SpeedStep(end_mm=482_000, speed_mps=60 / 3.6)]
    rig.report()
    (message,) = rig.give(authority(1, ("east", 582, 100), speeds=speeds))
    assert (message.kind, message.values["Q_SCALE"], signed(message.values["D_REF"])) == (33, 0, 820)
    assert {packet.values["Q_DIR"] for packet in message.packets} == {0}
    assert read_limits(message, 0).speeds_mps[0] == (0, 50_000, pytest.approx(20 / 3.6))
    assert read_limits(message, 0).end_mm == 482_000


@pytest.mark.parametrize("spans", [[("nowhere", 0, 10)], [("west", 498, 5000)], [("west", 498, 900), ("east", 0, 10)]])
def test_an_authority_over_no_run_of_track_is_not_sent(rig, spans):
    assert rig.give(authority(1, *spans)) == []


def test_a_request_gets_the_authority_again_with_the_next_life_sign(running):
    assert running.say(Kind.AUTHORITY_REQUEST, {"Q_MARQSTREASON": 1}) == []
    assert kinds(running.give(safety.LifeSign())) == [Kind.GENERAL, Kind.MOVEMENT_AUTHORITY]


@pytest.mark.parametrize(("kind", "number"), [(Kind.SHORTENING_GRANTED, 2), (Kind.SHORTENING_REJECTED, 1)])
def test_a_shortening_is_the_trains_to_decide_3_8_6(running, kind, number):
    (request,) = shorten(running)
    assert (request.kind, read_limits(request, 0).end_mm) == (Kind.REQUEST_TO_SHORTEN, 400_000)
    running.answer(request, kind)
    assert (answers(running), running.report().authority_number) == ([(2, number == 2)], number)


def test_the_longer_authority_is_never_sent_after_a_shortening_was_granted(running):
    running.answer(*shorten(running), Kind.SHORTENING_GRANTED)
    assert running.give(authority(1, *INTO_LOOP)) == []


def test_a_grant_that_crosses_a_later_authority_releases_nothing(running):
    (request,) = shorten(running)
    running.give(authority(3, *INTO_LOOP))
    running.answer(request, Kind.SHORTENING_GRANTED)
    assert (answers(running), running.report().authority_number) == ([(2, False)], 1)


def test_a_cancellation_is_a_shortening_to_the_trains_front(running):
    (request,) = running.give(safety.ShorteningProposal(authority=safety.Authority(train_id="T", number=2)))
    assert (read_limits(request, 0).end_mm, read_limits(request, 0).danger_point_mm) == (100_000, 103_000)


def test_a_stop_that_the_train_has_passed_becomes_unconditional_and_is_revoked_before_any_authority_3_10(running):
    (stop,) = running.give(authority(2, ("west", 498, 700), emergency=True))
    assert (stop.kind, stop.values["D_REF"], stop.values["D_EMERGENCYSTOP"], stop.values["Q_SCALE"]) == (15, 0, 2000, 0)
    named = {"NID_EM": stop.values["NID_EM"]}
    (again,) = running.say(Kind.EMERGENCY_STOP_ACKNOWLEDGED, named | {"Q_EMERGENCYSTOP": StopAnswer.ALREADY_PASSED})
    assert (again.kind, running.report().authority_number) == (Kind.UNCONDITIONAL_EMERGENCY_STOP, 1)
    assert kinds(running.give(authority(2, ("west", 498, 700), emergency=True))) == [again.kind]
    running.place(mode=Mode.TRIP)
    running.say(Kind.EMERGENCY_STOP_ACKNOWLEDGED, named | {"Q_EMERGENCYSTOP": StopAnswer.UNCONDITIONAL})
    assert running.report().authority_number == 2
    (revocation,) = running.give(authority(3, *INTO_LOOP))
    assert (revocation.kind, running.answer(revocation)) == (Kind.EMERGENCY_STOP_REVOKED, [])
    running.place(mode=Mode.POST_TRIP)
    assert kinds(running.say(Kind.POSITION_REPORT)) == [Kind.EXIT_FROM_TRIP_RECOGNISED, Kind.MOVEMENT_AUTHORITY]
    running.answer(*running.say(Kind.POSITION_REPORT))
    assert running.say(Kind.POSITION_REPORT) == []


def test_a_stop_in_rear_of_the_lrbg_has_a_negative_reference(running):
    (stop,) = running.give(authority(2, ("west", 300, 480), emergency=True))
    assert (signed(stop.values["D_REF"]), stop.values["D_EMERGENCYSTOP"]) == (-200, 0)
