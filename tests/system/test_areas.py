"""Trains are handed over between areas of control, in-process. `RCA_LONG=1` runs more seeds and layouts."""

import os
from collections import Counter, defaultdict
from random import Random

import pytest
from tests.dividing import BORDER_MM, LINE, divided, play_areas
from tests.hostile import Hostile
from tests.railways import LOOP, example, play, scenario
from tests.system.test_hostile import Tally

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.onboard.v1.onboard_pb2 import Intervention, PositionReports
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainWaiting
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_core import Railway, handles
from rca_core.journeys import find_path
from rca_importers.importing import import_files
from rca_importers.options import Options
from rca_lab.stress.layouts import generate_layout
from rca_lab.stress.scenarios import stress_scenario
from rca_runtime.areas_in_process import run_areas_in_process
from rca_runtime.registry import all_cores
from rca_safety_logic.core import SafetyLogic
from rca_scenario.areas import with_areas
from rca_scenario.build import build
from rca_scenario.model.areas import Outage
from rca_scenario.model.scenario import Scenario
from rca_scenario.traffic import with_traffic
from rca_topology.wire import read_extent

LONG = bool(os.environ.get("RCA_LONG"))
MODES = ("ttd", "hl3", "moving-block")


def of(entries, kind):
    return [(time_s, entry) for time_s, entry in entries if isinstance(entry, kind)]


def stages(entries):
    return [(entry.train_id, entry.stage) for _, entry in of(entries, pb.HandoverProgress)]


def fronts(entries, name):
    """(time, offset, speed) while the front is on the line."""
    return [
        (time_s, vehicle.extent[-1].high_mm, vehicle.speed_mps)
        for time_s, truth in of(entries, GroundTruth)
        for vehicle in truth.vehicles
        if vehicle.id == name and vehicle.extent[-1].edge_id == "line"
    ]


def arrivals(result):
    return [record.end_ms for record in result.trains]


def east_down(at, duration_s):
    return {"areas": [{"id": "west", "holds": "W"}, {"id": "east", "outages": [{"at": at, "duration_s": duration_s}]}]}


@pytest.mark.covers("ENG-HO-1")
@pytest.mark.parametrize("mode", MODES)
def test_the_example_hands_over_every_train_with_no_braking_at_the_border(mode):
    given = example("two-areas", tick_s=1, mode=mode)
    result, entries = play_areas(given, (GroundTruth, pb.HandoverProgress, Intervention))
    assert result.passed
    assert not of(entries, Intervention)
    assert Counter(stages(entries)) == {
        (train.id, stage): 1 for train in given.trains for stage in (pb.STAGE_ANNOUNCED, pb.STAGE_COMPLETED)
    }
    near = defaultdict(list)
    for _, truth in of(entries, GroundTruth):
        for vehicle in truth.vehicles:
            front = vehicle.extent[-1]
            if front.edge_id in ("up", "down") and abs(front.low_mm - 3_000_000) < 1_000_000:
                near[vehicle.id].append(vehicle.speed_mps)
    top_kmh = {kind.id: kind.max_speed_kmh for kind in given.train_types}
    for train in given.trains:
        assert min(near[train.id]) * 3.6 > top_kmh[train.type] - 3, train.id


@pytest.mark.parametrize("mode", MODES if LONG else ["moving-block"])
def test_trains_follow_as_closely_as_in_one_area(mode):
    slow = {"id": "slow", "length_m": 150, "max_speed_kmh": 50}
    kinds = ("slow", "integrity", "no-integrity", "integrity")
    given = scenario(LINE, {"settings": {"mode": mode}})
    given.train_types += scenario(LINE, {"train_types": [slow]}).train_types
    given.trains = [
        given.trains[0].model_copy(update={"id": f"T{n}", "type": kind, "departure": 30 * n})
        for n, kind in enumerate(kinds)
    ]
    result, entries = play_areas(given, TrainWaiting)
    assert result.passed
    assert {entry.train_id for _, entry in entries if "has the track ahead" in entry.reason} >= {"T1"}
    assert arrivals(result) == pytest.approx(arrivals(play(given)[0]), abs=1000)


def test_each_area_has_a_journal_that_names_only_its_own_track():
    edges = defaultdict(set)

    def observe(area, entry):
        if isinstance(entry, PositionReports):
            edges[area] |= {report.front.edge_id for report in entry.reports}
        elif isinstance(entry, safety.Authority):
            edges[area] |= {span.edge_id for span in entry.extent}

    assert play_areas(scenario(LINE), observe_area=observe)[0].passed
    assert edges == {"west": {"W.in", "line", "X.out"}, "east": {"X.in", "line@1500", "E.out"}}


@pytest.mark.parametrize(("kind", "state"), [("integrity", "OCCUPIED"), ("no-integrity", "AMBIGUOUS")])
def test_the_last_vss_is_freed_by_integrity_or_else_by_its_ttd(kind, state):
    """16E042 7.2. An integer train is not taken for one that a shadow train may follow, either."""
    given = scenario(LINE, {"trains": [{"id": "A", "type": kind, "from": "W", "to": "E"}]})
    given.settings.object_controller.free_delay_s = 4
    result, entries = play_areas(given, (status.TrackStatusUpdate, pb.HandoverProgress))
    assert result.passed
    states = defaultdict(list)
    for time_s, update in of(entries, status.TrackStatusUpdate):
        for section in update.sections:
            states[section.section_id].append((time_s, status.SectionState.Name(section.state).rpartition("_")[2]))
    completed_s = of(entries, pb.HandoverProgress)[-1][0]
    freed_s, last = states["T-line-3.5"][-1]
    assert last == "FREE"
    assert freed_s == completed_s if kind == "integrity" else freed_s > completed_s
    assert state in [name for _, name in states["T-line-4.4"]]


@pytest.mark.parametrize("mode", MODES if LONG else ["hl3"])
def test_opposing_trains_cross_in_a_loop_when_the_border_is_on_single_track(mode):
    trains = [
        {"id": f"{start}{n}", "type": "emu", "from": start, "to": end, "departure": 20 * n}
        for start, end in ("WE", "EW")
        for n in range(2)
    ]
    given = scenario(
        LOOP,
        {"settings": {"tick_s": 1, "mode": mode}, "trains": trains, "layout": {"defaults": {"ttd_length_m": 500}}},
        "areas: [{id: west, holds: W}, {id: middle, holds: Mid}, {id: east, holds: E}]",
        "handover: {cuts: [{edge: west, at_m: 497.5}, {edge: east, at_m: 502.5}]}",
    )
    result, entries = play_areas(given, pb.HandoverProgress)
    assert result.passed
    assert Counter(stage for _, stage in stages(entries)) == {pb.STAGE_ANNOUNCED: 8, pb.STAGE_COMPLETED: 8}


@pytest.mark.parametrize(
    ("mode", "kind"), [("hl3", "integrity"), ("ttd", "unfitted"), ("moving-block", "no-integrity")]
)
def test_a_train_stops_before_a_neighbour_that_is_down_and_goes_on_when_it_is_back(mode, kind):
    trains = [{"id": "A", "type": kind, "from": "W", "to": "E"}]
    given = scenario(LINE, east_down(0, 200), {"settings": {"mode": mode}, "trains": trains})
    result, entries = play_areas(given, (GroundTruth, TrainWaiting, Intervention))
    assert result.passed
    assert not of(entries, Intervention)
    _, at_mm, speed_mps = [place for place in fronts(entries, "A") if place[0] < 200][-1]
    assert (speed_mps, BORDER_MM - 100_000 < at_mm < BORDER_MM) == (0, True)
    assert any("area east does not answer" in entry.reason for _, entry in of(entries, TrainWaiting))


def test_an_area_that_goes_down_stops_its_own_trains_and_no_others():
    trains = [
        {"id": name, "type": "integrity", "from": "W", "to": "E", "departure": at} for name, at in (("A", 0), ("B", 75))
    ]
    result, entries = play_areas(scenario(LINE, east_down(58, 150), {"trains": trains}), GroundTruth)
    assert result.passed
    _, at_mm, speed_mps = [place for place in fronts(entries, "A") if place[0] < 200][-1]
    assert (speed_mps, at_mm > BORDER_MM) == (0, True)
    assert max(speed for time_s, _, speed in fronts(entries, "B") if 90 < time_s < 100) > 25


def test_an_authority_into_an_area_whose_safety_logic_has_died_is_taken_back():
    class Dying(SafetyLogic):
        def __init__(self, configuration):
            super().__init__(configuration)
            self.east = configuration.name.endswith("east")

        @handles
        def tick(self, tick: Tick) -> None:
            if not (self.east and self.granted_ms is not None and self.now_ms < self.granted_ms + 200_000):
                super().tick(tick)

        granted_ms = None

        def emit(self, entry):
            if isinstance(entry, safety.Authority) and self.granted_ms is None:
                self.granted_ms = self.now_ms
            super().emit(entry)

    given = scenario(LINE, "settings: {onboard: {contact_timeout_s: 4}}")
    result, entries = play_areas(given, (GroundTruth, safety.Authority), safety_logic=Dying)
    assert result.passed
    cut_s, cut = next((time_s, entry) for time_s, entry in of(entries, safety.Authority) if entry.emergency)
    assert (
        max(
            entry.extent[-1].high_mm
            for time_s, entry in of(entries, safety.Authority)
            if time_s < cut_s and entry.extent[-1].edge_id == "line"
        )
        > BORDER_MM
    )
    assert cut.overlap[-1].high_mm < BORDER_MM
    assert max(at_mm for time_s, at_mm, _ in fronts(entries, "A") if time_s < 200) < BORDER_MM


@pytest.mark.covers("ENG-HO-1")
def test_a_train_that_reports_only_from_beyond_the_reach_leaves_unknown_track():
    def run(handover):
        given = scenario(
            LINE,
            "settings: {mode: moving-block}\nlayout: {defaults: {train_detection: false}}",
            "faults: [{at: 57, kind: radio-loss, target: A, duration_s: 12}]",
            {"handover": handover},
        )
        result, entries = play_areas(given, (pb.HandoverProgress, status.TrackStatusUpdate))
        assert result.passed
        left = {
            area.id: area.area for _, update in of(entries, status.TrackStatusUpdate) for area in update.unknown_areas
        }
        return stages(entries)[-1][1], any(left.values())

    assert run({}) == (pb.STAGE_COMPLETED, False)
    assert run({"reach_m": 280}) == (pb.STAGE_LOST, True)


def test_a_silent_train_is_moved_over_the_border_on_staff_responsibility():
    given = scenario(LINE, "faults: [{at: 5, kind: radio-loss, target: A}]\nsettings: {dispatcher: {reaction_s: 5}}")
    result, entries = play_areas(given, safety.Authority)
    assert result.passed
    assert entries[-1][1].staff_responsible


def test_commands_reach_the_areas_that_they_concern_and_get_one_answer():
    given = scenario(
        LINE,
        """
        restrictions: [{id: slow, track: {edge: line, from_m: 1400, to_m: 1700}, speed_kmh: 40, until: 150}]
        dispatch:
          - {at: 1, do: create-unknown, id: doubt, track: {edge: line, from_m: 1300, to_m: 1500}}
          - {at: 2, do: extend-unknown, id: doubt, track: {edge: line, from_m: 1500, to_m: 1600}}
          - {at: 3, do: clear-unknown, id: doubt}
          - {at: 4, do: restore-ttd, id: T-line-5}
        """,
    )
    asked = defaultdict(list)

    def observe(area, entry):
        if "order" in entry.DESCRIPTOR.fields_by_name:
            asked[area].append(entry.DESCRIPTOR.name.removesuffix("Request"))

    answers = (safety.SetRestrictionResponse, status.CreateUnknownAreaResponse, status.ExtendUnknownAreaResponse)
    answers += (status.ClearUnknownAreaResponse, status.OverrideTtdResponse)
    result, entries = play_areas(given, (*answers, GroundTruth, safety.RestrictionUpdate), observe)
    assert result.passed
    done, confirm = dispatch.OUTCOME_DONE, dispatch.OUTCOME_NEEDS_CONFIRMATION
    assert [entry.result.outcome for _, entry in of(entries, answers)] == [done] * 3 + [
        confirm,
        done,
        done,
        confirm,
        done,
    ]
    both = ["SetRestriction", "CreateUnknownArea", "ClearUnknownArea", "ClearUnknownArea"]
    assert asked == {"west": both + ["SetRestriction"] * 2, "east": [*both, "OverrideTtd"] + ["SetRestriction"] * 2}
    shown = [
        sum(span.high_mm - span.low_mm for span in e.restriction.area) for _, e in of(entries, safety.RestrictionUpdate)
    ]
    assert (max(shown), shown[-1]) == (300_000, 0)
    assert max(speed for _, at_mm, speed in fronts(entries, "A") if 1_400_000 < at_mm < 1_700_000) * 3.6 < 41


def test_a_command_for_an_area_that_is_down_is_refused_and_never_carried_out():
    command = "dispatch: [{at: 10, do: restrict, id: shut, speed_kmh: 0, track: {edge: line, from_m: 2000}}]"
    result, entries = play_areas(scenario(LINE, east_down(0, 20), command), safety.SetRestrictionResponse)
    assert [entry.result.reason for _, entry in entries] == ["area east does not answer"]
    assert result.passed


def test_an_emergency_stop_takes_back_the_announcement():
    commands = "dispatch: [{at: 33, do: emergency-stop, id: A}, {at: 100, do: revoke-stop, id: A}]"
    result, entries = play_areas(scenario(LINE, commands), pb.HandoverProgress)
    assert result.passed
    expected = [pb.STAGE_ANNOUNCED, pb.STAGE_CANCELLED, pb.STAGE_ANNOUNCED, pb.STAGE_COMPLETED]
    assert [stage for _, stage in stages(entries)] == expected


def test_trains_turn_back_split_and_join_as_in_one_area():
    given = divided(example("terminus", tick_s=1), 0)
    result, entries = play_areas(given, pb.HandoverProgress)
    assert result.passed
    assert entries


@pytest.mark.parametrize("seed", range(100) if LONG else [1, 2])
def test_generated_railways_under_faults_and_outages(seed):
    random = Random(seed)
    given = next(filter(None, (divided(stress_scenario(1000 * attempt + seed), seed) for attempt in range(20))))
    random.choice(given.areas).outages = [Outage(at=random.randint(0, 150), duration_s=random.choice((5, 15, 40, 100)))]
    result, _ = play_areas(given)
    if not result.passed:
        # The borders and the outage must add no failure to those of the same railway as one area.
        alone, _ = play(given)
        assert {violation[1:3] for violation in result.violations} <= {each[1:3] for each in alone.violations}
        assert result.arrived >= alone.arrived


def test_no_request_can_cause_an_accident_at_a_border():
    announced = 0
    for seed in range(30) if LONG else [1]:
        layout = generate_layout(Random(seed), 2, 1200)
        layout.platforms, layout.defaults.ttd_length_m = [], 300
        given = Scenario(format="rca-scenario/1", settings={"tick_s": 1, "mode": MODES[seed % 3]}, layout=layout)
        given = with_traffic(given, 4, seed)
        for train in given.trains:
            train.departure, train.arrival, train.entry_speed_kmh = 0, None, 40
        if given := divided(given, seed):
            run = with_areas(given, build(given))
            tally, told = Tally(run), set()

            def observe(area, entry, told=told):
                if isinstance(entry, safety.Authority) and entry.extent and entry.extent[0].edge_id.startswith("cut"):
                    told.add((area, entry.train_id))

            run_areas_in_process(run, tally, all_cores() | {"plan-execution": Hostile}, observe)
            assert tally.monitor.violations == [], seed
            announced += len(told)
    assert announced


@pytest.mark.shared_data
@pytest.mark.parametrize(
    "name",
    [
        "railml2/asker.railml",
        *(["mtct/Stammstrecke4Trains", "osm/bad_vilbel.overpass.json", "ccs_tms"] if LONG else []),
    ],
)
def test_an_imported_layout_carries_its_trains_in_several_areas(shared, name):
    given = import_files([shared / "data" / name], Options())[0]
    given.settings.tick_s = 1
    given = given if given.trains else with_traffic(given, 6 if LONG else 2, 1)
    configuration = build(given).configuration
    first = configuration.trains[0]
    path = find_path(Railway(configuration), first, [read_extent(first.start).end], first.stops).extent
    divisions = filter(None, (divided(given, seed) for seed in range(50)))
    crossed = {span.edge for span in path.spans[1:-1]}
    given = next(each for each in divisions if any(cut.edge in crossed for cut in each.handover.cuts))
    result, entries = play_areas(given, pb.HandoverProgress)
    assert result.passed
    assert entries


@pytest.mark.parametrize("mode", MODES if LONG else ["hl3"])
def test_a_train_turns_back_while_it_stands_over_the_border(mode):
    given = scenario(
        LINE,
        {"settings": {"mode": mode}},
        """
        layout: {platforms: [{id: Halt, track: {edge: line, from_m: 1550, to_m: 1600}}]}
        trains:
          - {id: In, type: integrity, from: W, to: Halt}
          - {id: Out, type: integrity, formed_from: In, from: Halt, to: W, departure: 150}
          - {id: Next, type: integrity, from: W, to: E, departure: 260}
        """,
    )
    result, entries = play_areas(given, pb.HandoverProgress)
    assert result.passed
    assert ("Out", pb.STAGE_COMPLETED) in stages(entries)
    assert arrivals(result) == pytest.approx(arrivals(play(given)[0]), abs=1000)


@pytest.mark.parametrize("mode", MODES if LONG else ["moving-block"])
def test_trains_stop_start_and_end_at_a_platform_that_reaches_the_border(mode):
    given = scenario(
        LINE,
        {"settings": {"mode": mode}},
        """
        layout:
          platforms: [{id: Halt, track: {edge: line, from_m: 1325, to_m: 1480}}]
        restrictions: [{id: slow, track: {edge: line, from_m: 1500, to_m: 1600}, speed_kmh: 40}]
        trains:
          - {id: Ends, type: integrity, from: W, to: Halt}
          - {id: Starts, type: integrity, from: Halt, to: E, departure: 150}
          - {id: Calls, type: no-integrity, from: W, to: E, departure: 150, stops: [{at: Halt, dwell_s: 5}]}
        """,
    )
    result, entries = play_areas(given, Intervention)
    assert (result.passed, entries) == (True, [])
    assert arrivals(result) == pytest.approx(arrivals(play(given)[0]), abs=2000)
