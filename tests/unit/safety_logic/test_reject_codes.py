"""Each of the 36 reject codes of RCA.Doc.62 (4.3.4 and 5.6.7), beside a near-identical request that is granted.

A case is played twice: with `wrong` set it differs in one thing, and must be refused with its code.
"""

import pytest
from tests.railways import LOOP, YARD, scenario
from tests.unit.safety_logic.bench import Bench

from rca_api.onboard.v1.onboard_pb2 import TOPIC_NO_CONTACT, DriverCall
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_INTEGRITY, TRAIN_KIND_UNFITTED
from rca_api.track_status.v1.track_status_pb2 import SECTION_STATE_OCCUPIED, SECTION_STATE_UNKNOWN
from rca_safety_logic import dps_checks, permission_checks

CASES = []
FULL, NONE = pb.DRIVEABILITY_FULL, pb.DRIVEABILITY_NONE


def case(code, check, in_the_way=None, covers=()):
    """It covers its code, and any other requirements that are named."""

    def declare(play):
        marks = pytest.mark.covers(code, *covers)
        CASES.append(pytest.param(play, code, check, in_the_way, id=f"{code}-{play.__name__}", marks=marks))
        return play

    return declare


def set_p1(group="P1", **states):
    states = {"left": NONE, "right": FULL} | states
    dps = [pb.DpsState(dps_id=f"P1.{leg}", driveability=value) for leg, value in states.items()]
    return pb.SetDpsGroupRequest(group_id=group, dps=dps)


def with_train(*changes, layout=LOOP, **settings):
    bench = Bench(layout, *changes, **settings)
    bench.train("A", "west 100-200")
    return bench


def past_the_yard(bench, where, *ends):
    paths = [bench.risk_path("J.right", where, *ends)] if where else []
    return bench.ask("A", "west 100-1000, east 0-100", "east 100-125", paths=paths)


WHOLE_YARD = "link 35-300, lead, y1, y2"


@case("DPS_SYNTAX", "well_formed", covers=["DPS-syntax"])
def driveability_left_out(wrong):
    return Bench().send(set_p1(left=pb.DRIVEABILITY_UNSPECIFIED if wrong else NONE))


@case("UNKNOWN_DPSGROUP", "group_exists", covers=["DPS-existence"])
def no_such_group(wrong):
    return Bench().send(set_p1("P9" if wrong else "P1"))


@case("UNKNOWN_DPS", "dps_exist", "P1.middle", covers=["DPS-existence"])
def no_such_dps(wrong):
    return Bench().send(set_p1(middle=NONE) if wrong else set_p1())


@case("DPS_OCCUPIED", "group_clear", "A", covers=["DPS-clear"])
def train_on_point(wrong):
    bench = Bench()
    bench.train("A", "main 119-19" if wrong else "main 120-20")
    return bench.send(set_p1())


@case("DPS_OCCUPIED", "group_clear", "A")
def train_short_of_its_release_point(wrong):
    bench = Bench()
    bench.train("A", "main 34-134" if wrong else "main 35-135")
    return bench.send(set_p1())


@case("DPS_OCCUPIED", "group_clear")
def point_while_track_status_is_silent(wrong):
    bench = Bench()
    bench.track_status_alive = False
    bench.wait(3.2 if wrong else 3)
    return bench.send(set_p1())


@case("DPS_IN_MP_EXTENT", "clear_of_extents", "A", covers=["DPS-extent-conflict"])
def point_under_extent(wrong):
    bench = with_train()
    bench.grant("A", "west 100-1000, main 0-100", "main 100-125") if wrong else bench.grant(
        "A", "west 100-900", "west 900-925"
    )
    return bench.send(set_p1())


@case("DPS_IN_RISK_BUFFER", "clear_of_risk_buffers", "A", covers=["DPS-risk-buffer-conflict"])
def point_under_risk_buffer(wrong):
    bench = with_train()
    bench.grant("A", "west 100-975", "west 975-1000, main 0-1" if wrong else "west 975-1000")
    return bench.send(set_p1())


@case("DPS_SECURING_RISKPATH", "not_protecting", "A", covers=["DPS-risk-path-conflict"])
def trap_point_protects(wrong):
    bench = with_train(layout=YARD)
    bench.set("K.right")
    end = ("DPS", "K.left" if wrong else "D")
    assert not past_the_yard(bench, "link 35-300, lead 0-200", end).reason
    return bench.ask_group("K", "K.left")


@case("DPS_GROUP_DISTURBED", "not_trailed", "P1")
def trailed(wrong):
    bench = Bench()
    bench.fault("POINT_TRAILED" if wrong else "POINT_SUPERVISION_LOST", "P1")
    return bench.send(set_p1())


@case("DPS_STATE_CONFLICT", "possible_position", "P1", covers=["DPS-to-point-demand"])
def both_legs_at_once(wrong):
    return Bench().send(set_p1(left=FULL if wrong else NONE))


@case("DPS_NETWORK_FAILURE", "link_up", "P1")
def link_down(wrong):
    bench = Bench()
    bench.fault("POINT_LINK_LOST", "P1" if wrong else "P2")
    return bench.send(set_p1())


@case("SYNTAX", "well_formed", covers=["MP-syntax"])
def speed_is_not_a_number(wrong):
    return with_train().ask("A", "west 100-500", "west 500-525", kmh=float("nan") if wrong else 60)


@case("INCONSISTENT_WITH_MOB", "fits_train", "A")
def rear_outside_extent(wrong):
    return with_train().ask("A", "west 101-500" if wrong else "west 100-500", "west 500-525")


@case("INCONSISTENT_WITH_MOB", "fits_train", "A")
def silent_train(wrong):
    bench = Bench()
    bench.train("A", "west 100-200", connected=not wrong)
    return bench.ask("A", "west 100-500", "west 500-525")


@case("INVALID_TOPOLOGY", "fits_track")
def gap_before_risk_buffer(wrong):
    return with_train().ask("A", "west 100-500", "west 501-526" if wrong else "west 500-525")


def edges_with(**west):
    edges = scenario(LOOP).model_dump(by_alias=True, exclude_defaults=True)["layout"]["edges"]
    return {"layout": {"edges": [edges[0] | west, *edges[1:]]}}


@case("MOB_SUITABILITY_FAILURE", "train_may_use_track", "west")
def against_one_way_track(wrong):
    return with_train(edges_with(direction="down" if wrong else "up")).ask("A", "west 100-500", "west 500-525")


@case("MOB_SUITABILITY_FAILURE", "train_may_use_track", "west")
def unfitted_on_etcs_track(wrong):
    bench = Bench(LOOP, edges_with(etcs_only=True))
    bench.train("A", "west 100-200", kind=TRAIN_KIND_UNFITTED if wrong else TRAIN_KIND_INTEGRITY)
    return bench.ask("A", "west 100-500", "west 500-525")


@case("SPEED_PROFILE_VIOLATION", "within_line_speed", "west")
def above_line_speed(wrong):
    return with_train().ask("A", "west 100-500", "west 500-525", kmh=101 if wrong else 100)


@case("URA_SPEED_VIOLATION", "within_restrictions", "slow")
def above_restriction(wrong):
    bench = with_train()
    bench.restrict("slow", "west 300-400", 40)
    return bench.ask("A", "west 100-500", "west 500-525", kmh=41 if wrong else 40)


@case("URA_SPEED_VIOLATION", "within_restrictions", "works")
def risk_buffer_on_closed_track(wrong):
    bench = with_train()
    bench.restrict("works", "west 524-600" if wrong else "west 525-600", 0)
    return bench.ask("A", "west 100-500", "west 500-525")


@case("SAFETY_RESPONSIBILITY_PROFILE_INVALID", "modes_allowed", "yard")
def full_supervision_into_the_yard(wrong):
    bench = Bench(YARD)
    bench.set("D")
    bench.train("A", "lead 50-150")
    return bench.ask("A", "lead 50-250", "lead 250-275", on_sight_from_m=161 if wrong else 160)


@case("CHANGE_IN_EXTENSION", "same_way")
def extension_that_is_shorter(wrong):
    bench = with_train()
    bench.grant("A", "west 100-500", "west 500-525")
    end = 499 if wrong else 501
    return bench.ask("A", f"west 100-{end}", f"west {end}-530", pb.CHANGE_EXTEND)


@case("RECALCULATE_IN_EXTENSION", "same_attributes")
def extension_with_another_speed(wrong):
    bench = with_train()
    bench.grant("A", "west 100-500", "west 500-525")
    return bench.ask("A", "west 100-600", "west 600-625", pb.CHANGE_EXTEND, kmh=61 if wrong else 60)


@case("CHANGE_IN_EXTENSION", "reaches_border")
def first_permission_short_of_the_border(wrong):
    bench = Bench()
    bench.train("A", "W.in 2000-2100", speed_mps=25)
    return bench.ask("A", f"W.in 2000-{3000 - wrong}", "W.in 2999-3000, " * wrong + "west 0-25", kmh=100)


@case("RECALCULATE_IN_EXTENSION", "keeps_entry_speed")
def first_permission_on_sight_before_the_border(wrong):
    bench = Bench()
    bench.train("A", "W.in 2000-2100", speed_mps=25)
    return bench.ask("A", "W.in 2000-3000, west 0-100", "west 100-125", kmh=100, on_sight_from_m=1000 - wrong)


@case("UPGRADE_CONFLICT", "nowhere_more_restrictive")
def upgrade_that_is_slower(wrong):
    bench = with_train()
    bench.grant("A", "west 100-500", "west 500-525")
    return bench.ask("A", "west 100-500", "west 500-525", pb.CHANGE_UPGRADE, kmh=59 if wrong else 61)


@case("PATH_OCCUPIED", "extent_clear", "U")
def unknown_track_not_on_sight(wrong):
    bench = with_train()
    bench.unknown("west 300-350")
    return bench.ask("A", "west 100-500", "west 500-525", on_sight_from_m=201 if wrong else 200)


@case("PATH_OCCUPIED", "extent_clear", "U")
def upgrade_over_unknown_track(wrong):
    bench = with_train()
    bench.unknown("west 300-350")
    bench.grant("A", "west 100-500", "west 500-525", on_sight_from_m=150)
    return bench.ask("A", "west 100-500", "west 500-525", pb.CHANGE_UPGRADE, on_sight_from_m=201 if wrong else 200)


@case("PATH_OCCUPIED", "extent_clear", "T-west.1")
def own_section_that_was_not_free(wrong):
    bench = Bench(mode="hl3")
    if wrong:
        bench.sections(SECTION_STATE_UNKNOWN, "T-west.1")
    bench.train("A", "west 10-110")
    bench.sections(SECTION_STATE_OCCUPIED, "T-west.1", trains=["A"])
    return bench.ask("A", "west 10-500", "west 500-525")


@case("PATH_OCCUPIED", "extent_clear", "T-west.5", covers=["ASM-15"])
def unfitted_needs_the_whole_ttd(wrong):
    bench = Bench(mode="hl3")
    bench.sections(SECTION_STATE_UNKNOWN, "T-west.5")
    bench.train("A", "W.in 2800-2900", kind=TRAIN_KIND_UNFITTED if wrong else TRAIN_KIND_INTEGRITY)
    return bench.ask("A", "W.in 2800-3000, west 0-300", "west 300-325")


@case("PATH_OCCUPIED", "extent_clear")
def permission_while_track_status_is_silent(wrong):
    bench = with_train()
    bench.track_status_alive = False
    bench.wait(3.2 if wrong else 3)
    return bench.ask("A", "west 100-500", "west 500-525")


@case("RISK_BUFFER_PATH_OCCUPIED", "risk_buffer_clear", "B")
def train_in_risk_buffer(wrong):
    bench = with_train()
    bench.train("B", "west 524-624" if wrong else "west 525-625")
    return bench.ask("A", "west 100-500", "west 500-525")


@case("AS_OCCUPIED", "flanks_clear", "B")
def train_fouls_the_point(wrong):
    bench = with_train()
    bench.train("B", "loop 34-134" if wrong else "loop 35-135")
    return bench.ask("A", "west 100-1000, main 0-100", "main 100-125")


@case("EXTENT_CONFLICT", "extent_unclaimed", "B", covers=["ASM-17"])
def head_on(wrong):
    bench = with_train()
    bench.train("B", "west 900-800")
    bench.grant("B", "west 900-524", "west 524-499") if wrong else bench.grant("B", "west 900-550", "west 550-525")
    return bench.ask("A", "west 100-500", "west 500-525")


@case("EXTENT_CONFLICT", "extent_unclaimed", "B", covers=["ASM-16", "ENG-Generic-7"])
def two_permissions_in_one_section(wrong):
    bench = with_train(mode="hl3")
    bench.train("B", "west 900-800")
    bench.grant("B", "west 900-625", "west 625-596" if wrong else "west 625-597")
    return bench.ask("A", "west 100-400", "west 400-425")


@case("EXTENT_CONFLICT", "extent_unclaimed", "B", covers=["ASM-17"])
def on_sight_behind_a_train_that_may_move(wrong):
    bench = with_train()
    bench.train("B", "west 400-500")
    bench.grant("B", "west 400-501", "west 501-526") if wrong else bench.grant("B", "west 400-500", "west 500-525")
    return bench.ask("A", "west 100-420", "west 420-445", on_sight_from_m=200)


def fouling_p1_from_the_loop(bench, buffer_end):
    bench.train("B", "loop 300-200")
    bench.grant("B", f"loop 300-{buffer_end + 25}", f"loop {buffer_end + 25}-{buffer_end}")


@case("EXTENT_AS_CONFLICT", "extent_fouls_nothing", "B")
def permission_fouls_the_extent(wrong):
    bench = with_train()
    fouling_p1_from_the_loop(bench, 34 if wrong else 35)
    return bench.ask("A", "west 100-1000, main 0-100", "main 100-125")


@case("RISK_BUFFER_CONFLICT", "risk_buffer_unclaimed", "B")
def risk_buffers_meet(wrong):
    bench = with_train()
    bench.train("B", "west 900-800")
    bench.grant("B", "west 900-550", "west 550-524" if wrong else "west 550-525")
    return bench.ask("A", "west 100-500", "west 500-525")


@case("RISK_BUFFER_AS_CONFLICT", "risk_buffer_fouls_nothing", "B")
def permission_fouls_the_risk_buffer(wrong):
    bench = with_train()
    fouling_p1_from_the_loop(bench, 34 if wrong else 35)
    return bench.ask("A", "west 100-990", "west 990-1000, main 0-15")


@case("RISK_BUFFER_TOO_SHORT", "risk_buffer_long_enough")
def a_metre_short(wrong):
    return with_train().ask("A", "west 100-500", "west 500-524" if wrong else "west 500-525")


@case("RISK_BUFFER_TOO_SHORT", "risk_buffer_long_enough")
def short_of_the_buffer_stop(wrong):
    bench = Bench(YARD)
    bench.train("A", "trap 40-60")
    return bench.ask("A", "trap 40-95", "trap 95-99" if wrong else "trap 95-100")


@case("DPS_DRIVABILITY_CONFLICT", "driveable", "P1.right")
def point_lies_the_other_way(wrong):
    leg = "loop" if wrong else "main"
    return with_train().ask("A", f"west 100-1000, {leg} 0-100", f"{leg} 100-125")


@case("DPS_DRIVABILITY_CONFLICT", "driveable", "P1.left")
def point_was_just_commanded(wrong):
    bench = with_train()
    assert not bench.ask_group("P1", "P1.right" if wrong else "P1.left").reason
    return bench.ask("A", "west 100-990", "west 990-1000, main 0-15")


@case("RISK_PATH_MISSING", "risk_paths_complete", "J.right", covers=["MP-risk-paths-provided"])
def no_risk_path(wrong):
    return past_the_yard(with_train(layout=YARD), "" if wrong else "link 35-300, lead 0-198", ("DPS", "D"))


@case("RISK_PATH_MISSING", "risk_paths_complete", "J.right", covers=["MP-risk-paths-provided"])
def one_branch_forgotten(wrong):
    return past_the_yard(with_train(layout=YARD), WHOLE_YARD.removesuffix(", y2" if wrong else ""))


@case("RISK_PATH_OCCUPIED", "risk_paths_clear", "U", covers=["MP-risk-path-clear"])
def wagon_in_the_yard(wrong):
    bench = with_train(layout=YARD)
    bench.unknown("y2 100-120" if wrong else "trap 50-70")
    return past_the_yard(bench, WHOLE_YARD)


@case("RISK_PATH_CONFLICT", "risk_paths_unclaimed", "B", covers=["MP-risk-path-clear"])
def shunting_permission_on_the_risk_path(wrong):
    bench = with_train({"layout": {"derailers": [{"id": "D", "edge": "y1", "at_m": 100}]}}, layout=YARD)
    bench.train("B", "y1 190-150")
    if wrong:
        bench.set("D")
        bench.grant("B", "y1 190-90", "y1 90-65", on_sight_from_m=0)
    else:
        bench.grant("B", "y1 190-130", "y1 130-105", on_sight_from_m=0)
    return past_the_yard(bench, WHOLE_YARD, *([] if wrong else [("DPS", "D")]))


@case("RISK_PATH_CONFLICT", "clear_of_risk_paths", "A")
def permission_into_another_risk_path(wrong):
    bench = with_train(layout=YARD, sufficient_distance_m=600)
    assert not past_the_yard(bench, "link 35-300, lead, y1 0-35, y2 0-35").reason
    bench.train("B", "y1 190-150")
    return bench.ask("B", "y1 190-60", "y1 60-34" if wrong else "y1 60-35", on_sight_from_m=0)


@case("UNPROTECTED_RISKPATH", "risk_paths_protected", "D", covers=["MP-repelling-state"])
def derailer_is_off_the_rail(wrong):
    bench = with_train(layout=YARD)
    if wrong:
        bench.set("D")
    return past_the_yard(bench, "link 35-300, lead 0-198", ("DPS", "D"))


@case("UNPROTECTED_RISKPATH", "risk_paths_protected", "lead")
def yard_without_train_detection(wrong):
    bench = with_train({"layout": {"defaults": {"train_detection": not wrong}}}, layout=YARD)
    return past_the_yard(bench, WHOLE_YARD)


@case("MOB_NOT_INTEGER", "protecting_trains_integer", "B", covers=["MP-repelling-state"])
def rear_of_a_train_without_integrity(wrong):
    bench = with_train(layout=YARD)
    bench.train("B", "link 100-200", integer=not wrong)
    return past_the_yard(bench, "link 35-100", ("RESOLVED_OBJECT", "B"))


@case("PROHIBITION_ZONE_NOT_ACTIVATED", "protecting_zones_active", "Z", covers=["MP-repelling-state"])
def zone_is_not_active(wrong):
    bench = with_train(layout=YARD)
    (bench.send if wrong else bench.confirm)(pb.SetProhibitionZoneRequest(zone_id="Z", active=True))
    return past_the_yard(bench, "link 35-300, lead 0-100", ("PROHIBITION_ZONE", "Z"))


@case("SEARCH_LIMIT_REACHED", "risk_paths_within_limit", "Y", covers=["MP-search-limit"])
def too_many_branches(wrong):
    return past_the_yard(with_train(layout=YARD, search_limit=1 if wrong else 2), WHOLE_YARD)


@case("MOB_SUITABILITY_FAILURE", "integrity_allows", "A")
def not_integer_and_no_leave(wrong):
    bench = Bench(without_integrity="dispatcher")
    bench.train("A", "west 100-200", integer=False)
    (bench.send if wrong else bench.confirm)(pb.WaiveIntegrityRequest(train_id="A"))
    return bench.ask("A", "west 100-500", "west 500-525")


@case("SAFETY_RESPONSIBILITY_PROFILE_INVALID", "degraded_train_on_sight", "A", covers=["ENG-MovSR-1"])
def beyond_the_staff_responsible_distance(wrong):
    bench = Bench()
    bench.train("A", "west 100-200", connected=False)
    bench.host.publish(DriverCall(train_id="A", topic=TOPIC_NO_CONTACT))
    bench.confirm(pb.AllowStaffResponsibleRequest(train_id="A", distance_mm=300_000))
    end_m = 501 if wrong else 500
    return bench.ask("A", f"west 100-{end_m}", f"west {end_m}-530", on_sight_from_m=0)


@case("SAFETY_RESPONSIBILITY_PROFILE_INVALID", "degraded_train_on_sight", "A")
def full_supervision_after_lost_integrity(wrong):
    bench = Bench(integrity_loss_reaction="on-sight")
    bench.train("A", "west 100-200", integer=False, integrity_lost=True)
    return bench.ask("A", "west 100-500", "west 500-525", on_sight_from_m=101 if wrong else 100)


@case("SAFETY_RESPONSIBILITY_PROFILE_INVALID", "on_sight_accepted", "U")
def on_sight_without_acceptance(wrong):
    bench = with_train(on_sight_extension="dispatcher")
    bench.unknown("west 300-400")
    bench.accept_on_sight("A", "west 300-399" if wrong else "west 300-400")
    return bench.ask("A", "west 100-500", "west 500-525", on_sight_from_m=150)


@case("EXTENT_CONFLICT", "clear_of_shunting", "S")
def into_a_shunting_area_without_leave(wrong):
    bench = with_train("layout: {shunting_areas: [{id: S, track: {edge: west, from_m: 400, to_m: 600}}]}")
    bench.confirm(pb.SetShuntingAreaRequest(shunting_area_id="S", active=True))
    if not wrong:
        bench.accept_on_sight("A", "west 400-600")
    return bench.ask("A", "west 100-500", "west 500-525", on_sight_from_m=250)


def code_of(response):
    field = response.DESCRIPTOR.fields_by_name["reject_code"]
    return field.enum_type.values_by_number[response.reject_code].name.partition("_REJECT_CODE_")[2]


@pytest.mark.parametrize(("play", "code", "check", "in_the_way"), CASES)
def test_one_difference_turns_a_grant_into_this_refusal(play, code, check, in_the_way):
    granted, refused = play(wrong=False), play(wrong=True)
    assert (code_of(granted), granted.reason) == ("UNSPECIFIED", "")
    assert code_of(refused) == code
    assert code in refused.reason
    assert refused.request_id in refused.reason
    if in_the_way:
        assert refused.obstacle_id == in_the_way
        assert in_the_way in refused.reason or code == "RISK_PATH_MISSING"


GUARDS = {"well_formed", "group_exists", "fits_train"}
"""Later checks rely on these, and cannot run without them."""


@pytest.mark.parametrize(("play", "code", "check", "in_the_way"), [c for c in CASES if c.values[2] not in GUARDS])
def test_without_its_check_the_case_fails(play, code, check, in_the_way, monkeypatch):
    for checklist in (dps_checks.CHECKLIST, permission_checks.CHECKLIST):
        monkeypatch.setattr(checklist, "checks", [row for row in checklist.checks if row[1].__name__ != check])
    assert code_of(play(wrong=True)) != code


def test_every_code_and_every_check_has_a_case():
    codes = {name.partition("_REJECT_CODE_")[2] for name in (*pb.DpsRejectCode.keys(), *pb.PermissionRejectCode.keys())}
    assert {found.values[1] for found in CASES} == codes - {"UNSPECIFIED"}
    assert len(codes - {"UNSPECIFIED"}) == 36
    checks = {check.__name__ for _, check in (*dps_checks.CHECKLIST.checks, *permission_checks.CHECKLIST.checks)}
    assert {found.values[2] for found in CASES} == checks


def test_faults_are_reported_in_the_order_of_the_checks():
    """One request with many faults, mended one at a time."""
    bench = with_train()
    bench.restrict("slow", "west 300-400", 40)
    bench.unknown("west 600-650")
    bench.train("B", "loop 110-210")
    bench.train("C", "main 30-130")
    asked = {"train": "X", "extent": "west 100-1000, loop 0-100", "buffer": "loop 101-120", "kmh": -1}
    mends = [
        ("SYNTAX", lambda: asked.update(kmh=80)),
        ("INCONSISTENT_WITH_MOB", lambda: asked.update(train="A")),
        ("INVALID_TOPOLOGY", lambda: asked.update(buffer="loop 100-120")),
        ("SPEED_PROFILE_VIOLATION", lambda: asked.update(kmh=60)),
        ("URA_SPEED_VIOLATION", lambda: asked.update(kmh=40)),
        ("PATH_OCCUPIED", lambda: bench.unknown("")),
        ("RISK_BUFFER_PATH_OCCUPIED", lambda: bench.train("B", "loop 200-300")),
        ("AS_OCCUPIED", lambda: bench.train("C", "main 40-140")),
        ("RISK_BUFFER_TOO_SHORT", lambda: asked.update(buffer="loop 100-125")),
        ("DPS_DRIVABILITY_CONFLICT", lambda: bench.set("P1.right")),
        ("UNSPECIFIED", lambda: None),
    ]
    for code, mend in mends:
        assert code_of(bench.ask(**asked)) == code
        mend()


def test_a_repeated_request_gets_its_first_answer_and_does_nothing():
    bench = with_train()
    request = bench.request("A", "west 100-500", "west 500-525")
    assert bench.send(request) == bench.send(request)
    assert len(bench.all(pb.Authority)) == 1
