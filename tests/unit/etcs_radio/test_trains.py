"""Whole runs with a train behind the radio."""

import json

import pytest
from tests.railways import LOOP, scenario
from tests.unit.eulynx.rig import drain, new_wire

from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_etcs_radio.codec import decode, encode
from rca_etcs_radio.layouts import Kind
from rca_gateways.etcs.core import EtcsGateway, RadioWires
from rca_gateways.options import RadioLink
from rca_lab.judge import Judge
from rca_runtime.in_process import InProcessHost, run_in_process
from rca_runtime.registry import all_cores, core_class
from rca_scenario.build import build
from rca_scenario.errors import InputError
from rca_topology.wire import read_extent, write_spans

THROUGH = "{settings: {tick_s: 1}, trains: [{id: T, type: emu, from: E, to: W, departure: 0, stops: [{at: Mid}]}]}"


def run_of(*changes):
    return build(scenario(LOOP, THROUGH, *changes))


def joined(change):
    """Two ends of a wire in memory. `change` gets each message, and gives the one to pass on, if any."""
    ends, kinds = (new_wire(), new_wire()), []

    def join(one, other):
        one.other_end, stream = other, other.attach()

        def send(data):
            if message := change(decode(data)):
                kinds.append(message.kind)
                one._sent += 1
                other.deliver(stream, encode(message))

        one.send = send

    join(*ends)
    join(*reversed(ends))
    return ends, kinds


def cores_with(wires):
    return all_cores() | {"onboard": EtcsGateway.bound(core_class("onboard"), [wires])}


def play(*changes, change=lambda message: message):
    run, (ends, kinds) = run_of(*changes), joined(change)
    run_in_process(run, judge := Judge(run), cores_with(RadioWires(RadioLink("T"), *ends)))
    assert not any(end.witness.faults for end in ends)
    return judge.result(), kinds


def step(wires, seconds):
    journal = []
    host = InProcessHost(run_of().configuration, cores_with(wires), journal.append)
    for _ in range(seconds):
        host.tick()
    return host, journal


def last_truth(journal):
    return next(entry for entry in reversed(journal) if isinstance(entry, GroundTruth)).vehicles[0]


def test_the_reference_unit_has_no_authority_but_from_the_messages():
    ends, _ = joined(lambda message: None if message.kind in (3, 33) else message)
    _, journal = step(RadioWires(RadioLink("T"), *ends), 120)
    assert any(isinstance(entry, safety.Authority) and entry.extent for entry in journal)
    assert (last_truth(journal).speed_mps, last_truth(journal).extent[-1].edge_id) == (0, "E.in")


def test_it_believes_the_messages_so_a_wrong_one_leads_it_into_a_violation():
    def faster(message):
        for element in (message.packet(27) or {"elements": []})["elements"][:-1]:
            element["V_STATIC"] = 40
        return message

    slow = "restrictions: [{id: R, track: {edge: west, from_m: 400, to_m: 900}, speed_kmh: 30}]"
    assert play(slow)[0].passed
    assert "overspeed" in [violation.check for violation in play(slow, change=faster)[0].violations]


def test_the_trackside_hears_of_it_from_the_messages_alone():
    ends, _ = joined(lambda message: None if message.kind.from_train else message)
    _, journal = step(RadioWires(RadioLink("T"), *ends), 20)
    assert not any(isinstance(entry, onboard.PositionReports) for entry in journal)


@pytest.mark.parametrize(("delay_s", "messages"), [(0.001, [15, 147, 16, 6, 18]), (None, [15, 147, 6, 18])])
def test_a_dispatchers_emergency_stop_trips_it_and_is_revoked(delay_s, messages):
    """A stop that comes a tick late has been passed already."""
    late = f"faults: [{{kind: radio-delay, target: T, value: {delay_s}}}]" if delay_s else ""
    result, kinds = play(late, "dispatch: [{at: 15, do: emergency-stop, id: T}, {at: 70, do: revoke-stop, id: T}]")
    assert result.passed
    assert [kind for kind in dict.fromkeys(kinds) if kind in (15, 16, 147, 18, 6)] == messages


def test_it_stops_short_of_a_point_that_fails_under_its_authority():
    result, kinds = play("faults: [{at: 15, kind: point-supervision-lost, target: P2, duration_s: 80}]")
    assert result.passed
    assert [kind for kind in kinds if kind in (15, 16, 147, 18)] == [15, 147, 18]


def test_it_runs_on_sight_past_a_failed_counter():
    result, _ = play("faults: [{kind: ttd-failure, target: T-west}]")
    assert result.passed


@pytest.mark.parametrize(
    "fault",
    [
        "{kind: radio-loss, duration_s: 60}",
        "{at: 20, kind: radio-loss, duration_s: 50}",
        "{kind: radio-delay, value: 3}",
    ],
)
def test_it_arrives_through_radio_faults(fault):
    assert play(f"faults: [{fault[:-1]}, target: T}}]")[0].passed


def test_it_starts_at_a_platform_and_ends_its_mission_at_another():
    ending = """
    layout:
      platforms:
        - {id: A, station: A, track: {edge: east, from_m: 300, to_m: 500}}
        - {id: B, station: B, track: {edge: west, from_m: 600, to_m: 800}}
    trains: [{id: T, type: emu, from: A, to: B, departure: 10, stays: true}]
    """
    result, kinds = play(ending)
    assert result.passed
    assert kinds[-4:] == [Kind.END_OF_MISSION, Kind.GENERAL, Kind.TERMINATE_SESSION, Kind.TERMINATION_ACKNOWLEDGED]


@pytest.mark.parametrize(
    ("kept_mm", "answer"), [(-50_000, Kind.SHORTENING_GRANTED), (250_000, Kind.SHORTENING_REJECTED)]
)
def test_it_grants_a_shortening_only_if_it_can_stop(kept_mm, answer):
    ends, kinds = joined(lambda message: message)
    host, journal = step(RadioWires(RadioLink("T"), *ends), 45)
    held = next(entry for entry in reversed(journal) if isinstance(entry, safety.Authority))
    extent = read_extent(held.extent)
    kept_mm %= extent.length_mm
    shorter = safety.Authority(train_id="T", number=held.number + 1, extent=write_spans(extent.part(0, kept_mm)))
    host.publish(safety.ShorteningProposal(authority=shorter))
    assert kinds[-2:] == [Kind.REQUEST_TO_SHORTEN, answer]


FROM_A_PLATFORM = "trains: [{id: T, type: emu, from: M1, to: E, departure: 10}]"


def test_it_starts_by_a_group_that_lies_ahead_and_runs_far_without_another():
    result, kinds = play(FROM_A_PLATFORM, "layout: {balises: [{edge: main, at_m: 550}]}")
    assert result.passed
    assert Kind.SHIFTED_MOVEMENT_AUTHORITY in kinds


def test_a_train_with_no_group_to_refer_to_is_refused():
    with pytest.raises(InputError, match="expected a balise"):
        play(FROM_A_PLATFORM, "layout: {balises: []}")


def test_the_cab_gives_odometry_and_its_brake_overrules_the_driver():
    cab = new_wire()
    stream = cab.attach()
    host, journal = step(RadioWires(RadioLink("T", listen="127.0.0.1:0"), new_wire(), cab=cab), 12)
    first, *_, last = map(json.loads, drain(stream))
    assert last["travelled_mm"] - first["travelled_mm"] > 10_000
    assert last["position"]["speed_mps"] == pytest.approx(last_truth(journal).speed_mps, abs=1)

    def emergency_after(line):
        cab.deliver(stream, line) if line else cab.detach()
        host.tick()
        return next(entry for entry in reversed(journal) if isinstance(entry, onboard.DriveOrders)).orders[0].emergency

    release = b'{"brake": "none"}\r\n'
    lines = [b'{"brake": "emergency"}\n', release, b'{"brake": []}\n', release, None]
    assert [emergency_after(line) for line in lines] == [True, False, True, False, True]
    assert len(cab.witness.faults) == 1
