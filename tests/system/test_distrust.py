"""What plan execution says, or what changes behind a dispatcher's back, makes nothing less restrictive."""

import pytest
from tests.degraded import BY_HAND, LINE, NO_TTD, Played, on_line
from tests.railways import LOOP, example, play, scenario
from tests.unit.safety_logic.bench import Bench

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.plan_execution.v1 import plan_execution_pb2 as plan
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import GroundTruth, TrainAppeared
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import Span
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_core import handles
from rca_plan_execution.core import PlanExecution
from rca_runtime.in_process import InProcessHost
from rca_scenario.build import build
from rca_scenario.model.events import Command, Fault, Restriction

WHOLE_LINE = [Span(edge_id="line", high_mm=3_000_000)]


def saying(at_s, *entries):
    class Liar(PlanExecution):
        @handles
        def tick(self, tick: Tick) -> None:
            super().tick(tick)
            for entry in entries if tick.time_ms == at_s * 1000 else ():
                self.emit(entry)

    return Liar


def alarm(kind, subject=""):
    raised = dispatch.Alarm(kind=f"ALARM_KIND_{kind}", subject_id=subject, standing=True, track=WHOLE_LINE)
    return plan.AlarmUpdate(alarm=raised)


@pytest.mark.parametrize("kind", ["BRANCH_SEEN", "POINT_BLOCKED", "ON_SIGHT_REQUEST"])
def test_no_alarm_of_plan_execution_gets_a_persons_unknown_area_cleared(kind):
    wagon = {"vehicles": [{"id": "wagon", "track": on_line(1800, 1820)}]}
    result, updates = play(
        scenario(LINE, NO_TTD, wagon), status.TrackStatusUpdate, plan_execution=saying(10, alarm(kind, "A"))
    )
    assert not result.violations
    assert all(area.area for _, update in updates for area in update.unknown_areas if area.id == "wagon")


def test_no_alarm_revokes_a_persons_emergency_stop():
    orders = """
    settings: {safety_logic: {integrity_loss_reaction: stop}}
    faults: [{at: 30, kind: integrity-lost, target: A}]
    dispatch: [{at: 35, do: emergency-stop, id: A}]
    """
    result, _ = play(scenario(LINE, orders), plan_execution=saying(60, alarm("STOPPED_FOR_INTEGRITY", "A")))
    assert (result.arrived, result.violations) == (0, [])


def test_a_train_is_not_put_on_the_track_under_anothers_authority():
    trains = "trains: [{id: A, type: emu, from: W, to: E}, {id: B, type: emu, from: Moor, to: E, departure: 120}]"
    result, appeared = play(
        scenario(LINE, trains), TrainAppeared, plan_execution=saying(100, plan.TrainCalled(train_id="B"))
    )
    assert not result.violations
    assert appeared[1][0] > 110


@pytest.mark.parametrize(
    "spoil",
    [
        lambda train: setattr(train.type, "deceleration_mps2", 0),
        lambda train: setattr(train, "start_speed_mps", float("nan")),
        lambda train: (setattr(train.start[0], "low_mm", 2_900_000), setattr(train.start[0], "high_mm", 2_980_000)),
        lambda train: setattr(train.formation, "rescue", True),
        lambda train: (train.formation.from_ids.append("A"), setattr(train.formation, "rescue", True)),
    ],
    ids=["no brakes", "no speed", "too near the border", "rescues nothing", "rescues a sound train"],
)
def test_a_train_that_could_not_exist_is_not_run_and_disturbs_no_other(spoil):
    given, added = scenario(LINE), Train()
    added.CopyFrom(build(given).configuration.trains[0])
    added.id = "X"
    spoil(added)
    result, appeared = play(
        given, TrainAppeared, plan_execution=saying(40, plan.TrainAdded(train=added), plan.TrainCalled(train_id="X"))
    )
    assert ([entry.train_id for _, entry in appeared], result.trains[0].arrived, result.violations) == (["A"], True, [])


def second_step(send, request, between):
    first = send(request)
    between()
    second = type(request)()
    second.CopyFrom(request)
    second.request_id, second.order.confirms_request_id = f"after {first.request_id}", first.request_id
    return send(second).result.reason


@pytest.mark.parametrize("change", ["create", "extend"])
def test_a_clearance_is_not_confirmed_for_track_that_became_unknown_meanwhile(change):
    host = InProcessHost(build(scenario(LINE, NO_TTD)).configuration)

    def send(request):
        request.request_id = request.request_id or request.DESCRIPTOR.name + str(request.ByteSize())
        return next(entry for entry in host.publish(request) if entry.DESCRIPTOR.name.endswith("Response"))

    near, far = (Span(edge_id="line", low_mm=at, high_mm=at + 1000) for at in (0, 500_000))
    send(status.CreateUnknownAreaRequest(area=status.UnknownArea(id="U", area=[near])))
    changes = {
        "create": status.CreateUnknownAreaRequest(area=status.UnknownArea(id="rockfall", area=[far])),
        "extend": status.ExtendUnknownAreaRequest(area_id="U", track=[far]),
    }
    clear = (
        status.ClearUnknownAreaRequest(track=WHOLE_LINE)
        if change == "create"
        else status.ClearUnknownAreaRequest(area_id="U")
    )
    assert "has changed since" in second_step(send, clear, lambda: send(changes[change]))


def test_an_acceptance_and_a_revocation_hold_only_for_what_the_first_step_showed():
    bench = Bench(on_sight_extension="dispatcher")
    bench.train("A", "west 100-200")
    bench.train("B", "east 100-200")

    def ask(where):
        asked = dispatch.Alarm(
            kind="ALARM_KIND_ON_SIGHT_REQUEST", subject_id="A", standing=True, track=bench.track(where)
        )
        bench.host.publish(plan.AlarmUpdate(alarm=asked))

    ask("west 300-320")
    accept = safety.AnswerOnSightRequest(train_id="A", accepted=True)
    assert "has changed since" in second_step(bench.send, accept, lambda: ask("west"))
    bench.send(safety.SetEmergencyStopRequest(train_id="A", stopped=True))
    revoke, stop_b = (
        safety.SetEmergencyStopRequest(all_trains=True),
        safety.SetEmergencyStopRequest(train_id="B", stopped=True),
    )
    assert "has changed since" in second_step(bench.send, revoke, lambda: bench.send(stop_b))


@pytest.mark.covers("OPE-OS-5")
@pytest.mark.parametrize("then", ["nothing", "refusal", "new danger"])
def test_an_acceptance_ends_with_a_refusal_or_a_new_danger(then):
    bench = Bench(on_sight_extension="dispatcher")
    bench.train("A", "west 100-200")
    bench.unknown("west 300-400")
    bench.accept_on_sight("A", "west 300-400")
    if then == "refusal":
        bench.send(safety.AnswerOnSightRequest(train_id="A"))
    elif then == "new danger":
        bench.unknown("west 350-360", "rockfall")
    assert bool(bench.ask("A", "west 100-500", "west 500-525", on_sight_from_m=150).reason) == (then != "nothing")


def moving_s(played, train):
    truths = played.all(GroundTruth)
    return [time_s for time_s, truth in truths for body in truth.vehicles if body.id == train and body.speed_mps]


@pytest.mark.parametrize("hazard", ["stop", "stop all", "closure", "point"])
def test_a_shunting_move_is_stopped_for_a_hazard_and_goes_on_after_it(hazard):
    given = example("shunting", tick_s=1)
    given.trains[2:] = []
    at_s = moving_s(Played(given=given), "Draw out")[0] + 5
    if hazard == "closure":
        given.restrictions = [Restriction(id="works", track="neck", speed_kmh=0, at=at_s, until=at_s + 60)]
    elif hazard == "point":
        given.faults = [Fault(at=at_s, kind="point-supervision-lost", target="P2", duration_s=60)]
    else:
        name, orders = (
            ("Draw out", ("emergency-stop", "revoke-stop")) if hazard == "stop" else (None, ("stop-all", "revoke-all"))
        )
        given.dispatch = [Command(at=at_s + 60 * index, do=do, id=name) for index, do in enumerate(orders)]
    played = Played(given=given)
    assert played.result.passed
    assert not [time_s for time_s in moving_s(played, "Draw out") if at_s + 15 < time_s < at_s + 60]


@pytest.mark.covers("OPE-TrackInit-4")
@pytest.mark.parametrize("order", [{"do": "stop-all"}, {"do": "emergency-stop", "id": "A"}])
def test_a_stop_outlasts_the_mission_and_that_of_all_trains_holds_new_ones_at_the_border(order):
    trains = """
    trains:
      - {id: A, type: emu, from: W, to: Mill}
      - {id: back, type: emu, from: Mill, to: W, formed_from: A}
      - {id: new, type: emu, from: E, to: Moor, departure: 200}
    """
    played = Played(LINE, BY_HAND, trains, {"dispatch": [{"at": 50, **order}]})
    assert [train.arrived for train in played.result.trains] == [True, False, order["do"] != "stop-all"]
    assert (moving_s(played, "back"), played.result.violations) == ([], [])


JOINING = """
settings: {tick_s: 1}
train_types: [{id: emu, length_m: 80}, {id: pair, length_m: 160}]
trains:
  - {id: A, type: emu, from: W, to: M1}
  - {id: T, type: emu, from: W, to: E, departure: 60}
  - {id: B, type: emu, from: W, to: M1, departure: 120}
  - {id: C, type: pair, from: M1, to: E, formed_from: [A, B]}
"""


def test_a_train_between_two_that_join_goes_round_the_first_or_the_alarm_says_why_not():
    assert Played(LOOP, JOINING).result.passed
    blocked = Played(LOOP, JOINING, "restrictions: [{id: works, track: loop, speed_kmh: 0}]")
    texts = [update.alarm.text for _, update in blocked.all(plan.AlarmUpdate)]
    assert "T waits for A; A waits for B; B waits for T" in texts


def test_a_portion_that_stays_is_left_behind_the_one_that_goes_on():
    trains = """
    settings: {tick_s: 1}
    train_types: [{id: emu, length_m: 80}, {id: pair, length_m: 160}]
    trains:
      - {id: A, type: pair, from: W, to: M1}
      - {id: left, type: emu, from: M1, to: M1, formed_from: A, stays: true}
      - {id: on, type: emu, from: M1, to: E, formed_from: A, departure: 100}
    """
    assert Played(LOOP, trains).result.passed
