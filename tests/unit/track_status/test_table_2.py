"""Each sub-condition of 16E042 Table 2: events on which it fires, and the nearest ones on which it does not.

The line is A | B | 11 12 | 21 22 23 | 31 32 33, and each VSS is 500 m long. Every case also runs mirrored.
"""

from typing import NamedTuple

import pytest

from rca_lab.trace.model import Trace
from rca_lab.trace.play import play
from rca_track_status.hl3.table import TABLE

LINE = {
    "A": {"A1": 500},
    "B": {"B1": 500},
    "10": {"11": 500, "12": 500},
    "20": {"21": 500, "22": 500, "23": 500},
    "30": {"31": 500, "32": 500, "33": 500},
}
TIMERS = {"mute": 1000, "wait_integrity": 50, "shadow_a": 10, "shadow_b": 10}


def report(front, integrity="confirmed", train="T", length=100, speed=20):
    return [{"report": train, "front": front, "length": length, "integrity": integrity, "speed": speed}]


def ma(end, mode="FS", train="T"):
    return [{"ma": train, "end": end, "mode": mode}]


def occupied(*ttds):
    return [{"ttd": ttd, "state": "occupied"} for ttd in ttds]


def free(*ttds):
    return [{"ttd": ttd, "state": "free"} for ttd in ttds]


def wait(seconds):
    return [seconds]


def entering(train, end):
    """Through the shadow train check, and with its rear onto 11."""
    return [
        *occupied("A"),
        *report(400, train=train),
        *ma(end, train=train),
        *occupied("B"),
        *report(520, train=train),
        *free("A"),
        *report(640, train=train),
        *occupied("10"),
        *report(1200, train=train),
        *free("B"),
    ]


END = [{"end_of_mission": "T"}]
EMPTY = free(*LINE)
ON_12 = EMPTY + entering("T", 5000) + report(1900)
ON_22 = ON_12 + occupied("20") + report(2200) + free("10") + report(2700)
ON_23 = ON_22 + report(3400)
ON_21_AND_FOLLOWER_ON_11 = ON_12 + occupied("20") + report(2200) + entering("F", 1500)
AMBIGUOUS_ON_12 = free("A", "B", "20", "30") + occupied("10") + report(1900) + ma(5000)
AMBIGUOUS_ON_12_AND_21 = AMBIGUOUS_ON_12 + occupied("20") + report(2050)
SILENT_ON_22 = ON_22 + wait(1000)
BEFORE_UNKNOWN_21 = ON_12 + ma(2000) + occupied("20") + ma(3500, "OS")


class Case(NamedTuple):
    vss: str
    before: list
    fires: list
    then: str
    just_fails: list
    instead: str
    timers: dict = {}


DISCONNECT = {"disconnect_propagation": 60}
CASES = {
    "1A": Case("21", ON_12, ma(2000) + occupied("20"), "unknown", ma(2001) + occupied("20"), "free"),
    "1B": Case("23", ON_22, ma(3001) + wait(1000), "unknown", ma(3000) + wait(1000), "free"),
    "1C": Case("21", ON_22 + END, wait(60), "unknown", wait(59.999), "free", DISCONNECT),
    "1D": Case(
        "12",
        ON_21_AND_FOLLOWER_ON_11 + END,
        wait(60),
        "unknown",
        ma(1501, train="F") + wait(60),
        "free",
        DISCONNECT,
    ),
    "1E": Case(
        "21",
        ON_22 + report(2700, "lost"),
        wait(60),
        "unknown",
        wait(59) + report(2700) + wait(1),
        "free",
        {"integrity_loss_propagation": 60},
    ),
    "1F": Case("21", ON_23 + occupied("10"), wait(30), "unknown", wait(29.999), "free", {"ghost_propagation": 30}),
    "2A": Case("23", ON_22, report(3001), "occupied", report(3000), "free"),
    "2B": Case("31", ON_23, occupied("30") + free("20"), "occupied", free("20"), "free"),
    "3A": Case("21", AMBIGUOUS_ON_12, occupied("20") + report(2001), "ambiguous", report(2001), "free"),
    "3B": Case(
        "21",
        AMBIGUOUS_ON_12,
        occupied("20") + free("10"),
        "ambiguous",
        ma(2000) + occupied("20") + free("10"),
        "unknown",
    ),
    "4A": Case("21", [], free("20"), "free", free("10", "30") + occupied("20"), "unknown"),
    "4B": Case("23", SILENT_ON_22, report(2800), "free", report(2800, "no_info"), "unknown"),
    "4C": Case("22", SILENT_ON_22, report(3100), "free", report(3100, length=99), "unknown"),
    "5A": Case("12", occupied("10"), report(1501), "ambiguous", report(1500), "unknown"),
    "6A": Case("23", ON_23 + occupied("30") + report(3550), free("20"), "free", free("30"), "occupied"),
    "6B": Case("22", ON_22, report(3100), "free", report(3099.999), "occupied"),
    "7A": Case("22", ON_22, wait(1000), "unknown", wait(999.999), "occupied"),
    "7B": Case(
        "22", ON_22, wait(50) + report(3200, "no_info"), "unknown", wait(49) + report(3200, "no_info"), "occupied"
    ),
    "8A": Case(
        "22", ON_22, wait(50) + report(2800, "no_info"), "ambiguous", wait(49) + report(2800, "no_info"), "occupied"
    ),
    "8B": Case(
        "21", ON_12 + occupied("20") + report(2200) + free("10"), occupied("10"), "ambiguous", occupied("B"), "occupied"
    ),
    "8C": Case(
        "12",
        ON_12 + entering("F", 1500) + ma(2000, "OS", "F"),
        report(1501, train="F"),
        "ambiguous",
        report(1500, train="F"),
        "occupied",
    ),
    "9A": Case("12", AMBIGUOUS_ON_12_AND_21, free("10"), "free", free("20"), "ambiguous"),
    "9B": Case(
        "21",
        AMBIGUOUS_ON_12_AND_21 + free("10"),
        wait(9) + report(2600, speed=50),
        "free",
        wait(9) + report(2600, speed=49),
        "unknown",
    ),
    "10A": Case("12", AMBIGUOUS_ON_12_AND_21, report(2100), "unknown", report(2099.999), "ambiguous"),
    "10B": Case("12", AMBIGUOUS_ON_12, END, "unknown", wait(999.999), "ambiguous"),
    "11A": Case(
        "21",
        AMBIGUOUS_ON_12_AND_21 + free("10"),
        wait(9.999) + report(2200),
        "occupied",
        wait(10) + report(2200),
        "ambiguous",
    ),
    "11B": Case(
        "21",
        AMBIGUOUS_ON_12_AND_21 + report(2120),
        wait(9.999) + free("10"),
        "occupied",
        wait(10) + free("10"),
        "ambiguous",
    ),
    "12A": Case("22", ON_22, wait(1000) + report(2800), "occupied", END + report(2800), "ambiguous"),
    "12B": Case("21", BEFORE_UNKNOWN_21, report(2050), "occupied", report(1950, "lost") + report(2050), "ambiguous"),
}

ALSO_COVERED = {
    "1C": ["HL3-disconnect-propagation"],
    "1E": ["HL3-integrity-loss-propagation"],
    "1F": ["HL3-ghost-propagation"],
    "7A": ["HL3-mute", "ENG-LossComms-1"],
    "8A": ["HL3-wait-integrity", "ENG-LossTI-1"],
    "8C": ["REQ-8"],
    "11A": ["HL3-shadow-a"],
    "11B": ["HL3-shadow-b"],
}
RULES = [pytest.param(rule, marks=pytest.mark.covers(f"HL3-{rule}", *ALSO_COVERED.get(rule, []))) for rule in CASES]


def run(before, events, timers=(), mirror=False):
    """The last step of a trace with two."""
    time_s, steps = 0, []
    for items in (before, events):
        steps.append({"events": []})
        for item in items:
            time_s += 0 if isinstance(item, dict) else item
            steps[-1]["events"].append({"t": time_s} | (item if isinstance(item, dict) else {}))
    trace = Trace(format="rca-trace/1", line=LINE, timers=TIMERS | dict(timers), steps=steps)
    return play(trace.mirrored() if mirror else trace)[-1]


def rules_of(step, vss):
    return [change.rule for change in step.changes if change.vss == vss]


def test_the_cases_are_the_29_numbered_rules_of_the_table():
    numbered = {entry.rule for entries in TABLE.values() for entry in entries if entry.rule[:-1].isdigit()}
    assert numbered == set(CASES)
    assert len(CASES) == 29


@pytest.mark.parametrize("mirror", [False, True], ids=["up", "down"])
@pytest.mark.parametrize("rule", RULES)
def test_sub_condition_fires(rule, mirror):
    case = CASES[rule]
    step = run(case.before, case.fires, case.timers, mirror)
    assert rule in rules_of(step, case.vss)
    assert step.states[case.vss] == case.then


@pytest.mark.parametrize("mirror", [False, True], ids=["up", "down"])
@pytest.mark.parametrize("rule", RULES)
def test_sub_condition_just_fails_to_fire(rule, mirror):
    case = CASES[rule]
    step = run(case.before, case.just_fails, case.timers, mirror)
    assert rule not in rules_of(step, case.vss)
    assert step.states[case.vss] == case.instead


class TestReadings:
    def test_1a_an_on_sight_authority_does_not_explain_an_occupation(self):
        assert rules_of(run(ON_12 + ma(3000, "OS"), occupied("20")), "22") == ["1A"]

    def test_1a_a_train_that_reported_before_the_ttd_did_is_no_ghost(self):
        step = run(ON_12 + ma(3000, "OS") + report(2010), occupied("20"))
        assert (rules_of(step, "21"), step.states["22"]) == (["2A"], "free")

    @pytest.mark.covers("REQ-20")
    def test_an_expiry_acts_once(self):
        step = run(
            ON_23 + occupied("10") + wait(30), occupied("30") + free("20") + wait(100), {"ghost_propagation": 30}
        )
        assert step.states["32"] == "free"

    def test_propagation_follows_the_table_across_a_free_ttd(self):
        step = run(ON_23 + occupied("B"), wait(30), {"ghost_propagation": 30})
        assert (step.states["12"], rules_of(step, "21")) == ("free", ["1F"])

    def test_propagation_stops_at_a_connected_train(self):
        step = run(ON_22 + occupied("10"), wait(30), {"ghost_propagation": 30})
        assert [step.states[vss] for vss in ("21", "22", "23")] == ["unknown", "ambiguous", "free"]

    @pytest.mark.covers("REQ-28")
    def test_1c_holds_on_each_ttd_that_the_train_was_on(self):
        step = run(ON_12 + occupied("20") + report(2050) + END, wait(60), DISCONNECT)
        assert (rules_of(step, "11"), rules_of(step, "22")) == (["1C"], ["1C"])

    @pytest.mark.covers("REQ-29")
    def test_req_29_reconnecting_stops_the_disconnect_propagation_timer(self):
        assert run(SILENT_ON_22 + wait(59) + report(2700), wait(10), DISCONNECT).states["21"] == "free"

    def test_6b_a_report_with_a_changed_length_frees_nothing(self):
        assert rules_of(run(ON_22 + report(3050), report(3050, length=40)), "22") == ["7B"]

    def test_confirming_a_changed_length_does_not_stop_the_integrity_loss_timer(self):
        split = report(2700, "lost") + report(2700, length=50) + wait(1) + report(2700, length=50)
        assert rules_of(run(ON_22 + split, wait(60), {"integrity_loss_propagation": 60}), "21") == ["1E"]

    def test_a_split_on_an_ambiguous_vss_starts_the_integrity_loss_timer(self):
        step = run(
            AMBIGUOUS_ON_12_AND_21 + report(2400) + report(2400, length=50),
            wait(60),
            {"integrity_loss_propagation": 60},
        )
        assert rules_of(step, "22") == ["1E"]

    def test_a_longer_train_is_located_further_back(self):
        assert run(ON_22, report(2700, length=300)).states["21"] == "ambiguous"

    def test_4b_frees_only_what_the_trains_own_silence_made_unknown(self):
        step = run(BEFORE_UNKNOWN_21 + wait(1000), report(1950))
        assert [step.states[vss] for vss in ("12", "21", "22")] == ["occupied", "unknown", "unknown"]

    def test_4b_does_not_free_what_a_ghost_has_reached_since(self):
        step = run(SILENT_ON_22 + occupied("10") + wait(30), report(2800), {"ghost_propagation": 30})
        assert step.states["23"] == "unknown"

    def test_4c_and_12a_do_not_lose_a_part_left_before_the_silence(self):
        step = run(ON_22 + report(2700, length=50) + wait(1000), report(3200, length=50))
        assert [step.states[vss] for vss in ("21", "22", "23")] == ["free", "unknown", "ambiguous"]

    def test_11a_needs_the_train_to_have_just_left_the_ttd(self):
        assert run(AMBIGUOUS_ON_12_AND_21 + free("10"), report(2301)).states["21"] == "ambiguous"

    def test_11a_needs_the_train_to_be_alone(self):
        step = run(AMBIGUOUS_ON_12_AND_21 + report(2400, train="F") + free("10"), report(2150))
        assert step.states["21"] == "ambiguous"

    def test_11a_needs_no_unknown_vss_directly_in_rear(self):
        assert run(AMBIGUOUS_ON_12_AND_21 + free("10") + occupied("10"), report(2150)).states["21"] == "ambiguous"

    def test_11a_does_not_undo_a_split_made_while_timer_a_runs(self):
        step = run(
            AMBIGUOUS_ON_12_AND_21 + free("10") + report(2150) + report(2160, length=50), report(2170, length=50)
        )
        assert step.states["21"] == "ambiguous"

    def test_12b_needs_the_train_to_be_alone(self):
        assert run(BEFORE_UNKNOWN_21 + report(2400, train="F"), report(2050)).states["21"] == "ambiguous"

    def test_3_3_4_5_on_an_ambiguous_vss_the_assumed_rear_is_used(self):
        assert rules_of(run(AMBIGUOUS_ON_12_AND_21, report(2200, "no_info")), "12") == ["10A"]

    @pytest.mark.covers("REQ-34")
    def test_one_long_stride_does_not_shake_off_a_shadow_train(self):
        straddling = ON_12 + occupied("20") + report(2550) + free("10") + occupied("10")
        step = run(straddling, report(3200))
        assert [step.states[vss] for vss in ("21", "22", "23")] == ["unknown", "unknown", "ambiguous"]

    def test_a_train_that_turns_where_it_was_sweeping_does_not_free_the_vss(self):
        turned = [event | {"direction": "down"} for event in report(3100) + ma(1000) + report(2800)]
        step = run(BEFORE_UNKNOWN_21 + report(2200) + free("10") + report(3200), turned)
        assert (rules_of(step, "23"), step.states["22"]) == (["turned", "10A"], "ambiguous")

    def test_a_train_that_turns_on_clear_track_stays_integer(self):
        turned = [event | {"direction": "down"} for event in report(2600) + ma(1000) + report(2300)]
        step = run(ON_22, turned)
        assert (rules_of(step, "21"), rules_of(step, "22")) == (["2A"], ["6B"])
