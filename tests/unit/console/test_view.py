"""The view of a run: against the services' own state, and the alarms that it derives."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tests.railways import LOOP, scenario

from rca_api.onboard.v1.onboard_pb2 import MODE_TRIP, DriverCall
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded, TrainCalled
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.topology.v1.topology_pb2 import Span
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_lab.report import Recorder
from rca_panel.board import Board
from rca_panel.notation import word
from rca_panel.view import View
from rca_runtime.in_process import InProcessHost
from rca_scenario.build import build

TRAIN = """
settings: {tick_s: 1, track_status: {mute_s: 5}}
trains: [{id: T, type: emu, from: W, to: E, departure: 0, arrival: 200, stops: [{at: Mid, arrival: 80}]}]
"""


class Bench:
    def __init__(self, *changes, observer=View):
        run = build(scenario(LOOP, TRAIN, *changes))
        self.violations = []
        self.view = observer(run.configuration, self.violations)
        self.host = InProcessHost(run.configuration, observe=self.view.observe)
        for _, command in run.script:
            self.host.publish(command)

    def run_to(self, time_s):
        while self.host.now_ms < time_s * 1000:
            self.host.tick()

    def table(self, name):
        return self.view.changes()["tables"].get(name, {})

    def alarms(self):
        return [alarm["text"] for alarm in self.table("alarms").values()]


def applied(tables, changes):
    for table, rows in changes["tables"].items():
        tables.update({(table, key): row for key, row in rows.items()})
    return {key: row for key, row in tables.items() if row is not None}


@given(st.lists(st.tuples(st.sampled_from("abc"), st.sampled_from([None, 1, 2]), st.booleans())))
def test_a_reader_that_looks_at_any_times_ends_with_the_whole_board(steps):
    board, seen, lines, version = Board(), {}, [], 0
    for number, (key, row, looks) in enumerate([*steps, ("a", 3, True)]):
        board.put("table", key, row)
        board.append("log", number)
        if looks:
            changes, version = board.changes(version), board.version
            seen, lines = applied(seen, changes), lines + changes["logs"]["log"]
    assert seen == applied({}, board.changes())
    assert lines == list(range(len(steps) + 1))
    assert board.changes(version) == {"tables": {}, "logs": {}}


def test_the_view_agrees_with_the_services_throughout_a_journey():
    bench, ways = Bench(), set()
    for time_s in range(0, 260, 5):
        bench.run_to(time_s)
        sections = bench.host.cores["track-status"].state().sections
        shown = {name: row["state"] for name, row in bench.table("sections").items()}
        assert shown == {section.section_id: word(section, "state") for section in sections}
        for update in bench.host.cores["safety-logic"].state().permissions:
            granted_m = sum(abs(far - near) for _, near, far in bench.table("permissions")["T"]["track"])
            left_m = sum(span.high_mm - span.low_mm for span in update.permission.extent) / 1000
            assert granted_m - bench.table("released")["T"] == pytest.approx(left_m, abs=0.5)
        ways |= {(point, how) for point, locks in bench.table("locks").items() for _, how in locks}
        assert bench.alarms() == []
    assert {("P1", "permission"), ("P2", "permission")} <= ways
    assert bench.table("locks") == bench.table("places") == bench.table("truth") == {}
    assert [call["at"] for call in bench.table("plans")["T"]["calls"]] == ["W", "Mid", "E"]


@pytest.mark.parametrize(
    ("kind", "target", "alarm", "clears"),
    [
        ("RADIO_LOSS", "T", "T is silent", True),
        ("RADIO_LOSS", "T", "Unknown track in TTD", True),
        ("INTEGRITY_LOST", "T", "T has lost its integrity", False),
        ("INTEGRITY_LOST", "T", "Driver: T is shown incomplete", False),
        ("POINT_SUPERVISION_LOST", "P1", "P1 is disturbed", True),
        ("POINT_SUPERVISION_LOST", "P1", "Emergency: the authority of T is cut short", False),
        ("POINT_LINK_LOST", "P2", "The link to P2 is down", True),
        ("POINT_TRAILED", "P2", "P2 is trailed", False),
    ],
)
def test_a_fault_raises_its_alarm(kind, target, alarm, clears):
    bench = Bench()
    for began_s in range(15, 60):
        bench.run_to(began_s)
        if bench.table("locks").get("P1") == [("T", "permission")]:
            break
    fault = {"kind": f"FAULT_KIND_{kind}", "target_id": target, "duration_ms": 10_000}
    bench.host.publish(simulator.InjectFaultRequest(request_id="1", **fault))
    bench.run_to(began_s + 8)
    assert any(text.startswith(alarm) for text in bench.alarms())
    if clears:
        bench.run_to(began_s + 60)
        assert not any(text.startswith(alarm) for text in bench.alarms())


def test_unknown_track_in_moving_block_and_the_monitors_violations_are_alarms():
    bench = Bench({"settings": {"mode": "moving-block"}})
    bench.run_to(15)
    assert bench.alarms() == []
    bench.host.publish(simulator.InjectFaultRequest(request_id="1", kind="FAULT_KIND_RADIO_LOSS", target_id="T"))
    bench.violations.append((15.0, "collision", ("T",), "T met U"))
    bench.run_to(25)
    assert "collision: T met U" in bench.alarms()
    assert bench.table("areas")
    assert any(text.startswith("Unknown track") for text in bench.alarms())


@pytest.mark.parametrize("mode", ["ttd", "hl3", "moving-block"])
def test_the_start_warns_only_of_track_that_stays_unknown(mode):
    wagon = {"id": "wagon", "track": {"edge": "loop", "from_m": 250, "to_m": 270}}
    bench = Bench({"settings": {"mode": mode}, "vehicles": [wagon]})
    bench.run_to(-10)
    [warning] = [event for event in bench.view.changes()["logs"]["events"] if event.get("level") == "warning"]
    assert "loop" in warning["about"][1]


def test_nonsense_from_a_service_does_not_stop_the_view():
    bench = Bench()
    astray = [Span(edge_id="nowhere", low_mm=5, high_mm=900)]
    for entry in (
        status.TrackStatusUpdate(
            sections=[status.SectionStatus(section_id="?", state=77, rule="x")],
            trains=[status.TrainLocation(train_id="?", extent=astray, speed_mps=float("nan"), mode=MODE_TRIP)],
            unknown_areas=[status.UnknownArea(id="?", area=astray)],
            removed_train_ids=["never there"],
        ),
        safety.DpsGroupUpdate(group_id="?"),
        safety.PermissionUpdate(permission=safety.Permission(train_id="?", extent=astray)),
        safety.Releases(releases=[safety.Release(train_id=name, released_mm=10**9) for name in "?!"]),
        status.AlarmUpdate(alarm={"kind": 77, "subject_id": "?", "standing": True, "track": astray}),
        safety.AlarmUpdate(alarm={"kind": 2, "subject_id": "never raised"}),
        DriverCall(train_id="?", topic=77, track=astray),
        safety.Authority(train_id="!", shunting=True, extent=astray),
        TrainAdded(train={"id": "!", "stops": [{"fronts": [{"edge_id": "nowhere"}]}], "formation": {"from_ids": "?"}}),
        TrainCalled(train_id="!", start=astray),
        simulator.TrainRemoved(train_id="!", reformed=True),
        simulator.InjectFaultResponse(request_id="never asked"),
        simulator.GroundTruth(vehicles=[simulator.Vehicle(id="?", extent=astray), simulator.Vehicle(id="!")]),
    ):
        bench.view.observe(entry)
    assert json.loads(json.dumps(bench.view.changes(), allow_nan=False))["tables"]["places"]["?"]["track"] == []


def test_a_long_recording_is_thinned_and_keeps_its_events_and_the_moment_of_each_alarm():
    def frames_within(most_rows):
        bench = Bench(observer=lambda *given: Recorder(*given, most_rows))
        bench.run_to(21)
        bench.host.publish(simulator.InjectFaultRequest(request_id="1", kind="FAULT_KIND_RADIO_LOSS", target_id="T"))
        bench.run_to(120)
        tables, states, events = {}, {}, []
        for frame in bench.view.frames():
            tables = applied(tables, frame.changes)
            states[frame.time_ms / 1000] = dict(tables)
            events += frame.changes["logs"].get("events", [])
        return states, events

    (whole, events), (thinned, kept_events) = frames_within(10**6), frames_within(150)
    assert len(thinned) < len(whole) * 0.7
    assert kept_events == events
    assert all(state == whole[time_s] for time_s, state in thinned.items())
    assert set() < {event["time"] for event in events if "level" in event} <= thinned.keys()
