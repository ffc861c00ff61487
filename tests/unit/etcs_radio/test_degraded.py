"""Degraded operation with trains behind the radio."""

import json

import pytest
from tests.railways import LOOP, scenario
from tests.unit.etcs_radio.rig import TRAIN_DATA, Rig, authority
from tests.unit.etcs_radio.test_trains import FROM_A_PLATFORM, THROUGH, joined, last_truth, step
from tests.unit.eulynx.rig import drain, new_wire

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import TrainRemoved
from rca_etcs_radio.layouts import Kind
from rca_etcs_radio.position import write_position
from rca_etcs_radio.variables import Integrity, Mode
from rca_gateways.etcs.core import EtcsGateway, RadioWires
from rca_gateways.options import RadioLink
from rca_lab.judge import Judge
from rca_runtime.in_process import run_in_process
from rca_runtime.registry import all_cores, core_class
from rca_scenario.build import build
from rca_scenario.errors import InputError
from rca_scenario.load import EXAMPLES

QUICK = "settings: {tick_s: 1, dispatcher: {reaction_s: 2}}"


class Listener(Judge):
    def __init__(self, run):
        super().__init__(run)
        self.reports = []

    def observe(self, entry):
        super().observe(entry)
        if isinstance(entry, onboard.PositionReports):
            self.reports += entry.reports


def reports_of(*texts):
    """Of a run that passes, with every train behind a reference unit."""
    run = build(scenario(*texts, QUICK))
    links = [RadioWires(RadioLink(train.id), *joined(lambda message: message)[0]) for train in run.configuration.trains]
    run_in_process(
        run, judge := Listener(run), all_cores() | {"onboard": EtcsGateway.bound(core_class("onboard"), links)}
    )
    assert judge.result().passed
    assert not any(end.witness.faults for link in links for end in (link.near, link.reference))
    return judge.reports


def test_a_train_with_no_position_is_talked_to_a_balise():
    first, *later = reports_of(LOOP, FROM_A_PLATFORM, "faults: [{kind: position-unknown, target: T}]")
    assert not first.HasField("front")
    assert next(report for report in later if report.HasField("front")).mode == onboard.MODE_STAFF_RESPONSIBLE


def test_a_train_that_stops_in_a_radio_hole_is_talked_out():
    hole = "layout: {radio_holes: [{id: H, track: {edge: west, from_m: 100, to_m: 900}, permanent: true}]}"
    slow = "restrictions: [{id: R, track: west, speed_kmh: 40}]"
    assert onboard.MODE_STAFF_RESPONSIBLE in {report.mode for report in reports_of(LOOP, THROUGH, hole, slow)}


def test_a_train_is_shunted_and_names_its_stock_when_it_reports_again():
    reports = reports_of((EXAMPLES / "shunting.yaml").read_text().replace('"0:10"', '"0:04"'))
    stocks = [(report.train_id, *report.formed_from_ids) for report in reports]
    assert list(dict.fromkeys(stocks)) == [("In",), ("Out", "Set back"), ("Out",)]


def test_a_shunting_move_is_refused_for_an_outside_unit():
    configuration = build(scenario((EXAMPLES / "shunting.yaml").read_text())).configuration
    links = [RadioWires(RadioLink("Draw out", listen="127.0.0.1:0"), new_wire())]
    with pytest.raises(InputError, match="is a shunting move"):
        EtcsGateway.bound(core_class("onboard"), links)(configuration)


def test_a_driver_answers_once_and_confirms_integrity_by_radio():
    standing = "trains: [{id: T, type: emu, from: M1, to: E, departure: 200}]"
    short = "train_types: [{id: emu, length_m: 14}]"
    reports = reports_of(LOOP, standing, short, "dispatch: [{at: 195, do: check-integrity, id: T}]")
    assert onboard.INTEGRITY_CONFIRMED_BY_DRIVER in {report.integrity for report in reports}

    rig = Rig()
    for name in "TX":
        rig.give(onboard.InstructDriverRequest(request_id=name, train_id=name, instruction=1))
    outcomes = [response.result.outcome for response in rig.entries(onboard.InstructDriverResponse)]
    assert outcomes == [dispatch.OUTCOME_DONE, dispatch.OUTCOME_REFUSED]
    assert [call.topic for call in rig.entries(onboard.DriverCall)] == [onboard.TOPIC_POSITION]


def test_a_spoken_order_is_no_message_and_the_authority_before_it_is_not_sent_again():
    rig = Rig()
    rig.answer(*rig.give(authority(1, ("west", 498, 900))))
    assert rig.give(authority(2, ("west", 498, 700), staff_responsible=True)) == []
    rig.say(Kind.AUTHORITY_REQUEST, {"Q_MARQSTREASON": 1})
    assert [message.kind for message in rig.give(safety.LifeSign())] == [Kind.GENERAL]
    assert rig.report().authority_number == 1
    assert [message.kind for message in rig.give(authority(3, ("west", 498, 700)))] == [Kind.MOVEMENT_AUTHORITY]


def test_an_unknown_position_is_reported_only_before_the_first_known_one():
    rig, unknown = Rig(start=False), write_position(None, Mode.STAND_BY, Integrity.NO_INFORMATION, 0)
    rig.position = unknown
    rig.say(Kind.OPEN_SESSION)
    rig.say(Kind.SESSION_ESTABLISHED)
    rig.say(Kind.TRAIN_DATA, packets=[TRAIN_DATA])
    rig.place()
    rig.say(Kind.POSITION_REPORT)
    rig.position = unknown
    rig.say(Kind.POSITION_REPORT)
    assert [entry.reports[0].HasField("front") for entry in rig.entries(onboard.PositionReports)] == [False, True]


def test_there_is_one_life_sign_a_second_while_there_is_a_train():
    rig = Rig()
    for _ in range(3):
        rig.wait(1)
    rig.give(TrainRemoved(train_id="T"))
    rig.wait(1)
    assert len(rig.entries(onboard.LifeSign)) == 4


def test_the_cabs_driver_follows_a_spoken_order_and_the_rig_is_told():
    cab = new_wire()
    stream = cab.attach()
    host, journal = step(RadioWires(RadioLink("T", listen="127.0.0.1:0"), new_wire(), cab=cab), 100)
    stood = last_truth(journal)
    assert (stood.speed_mps, json.loads(drain(stream)[-1])["staff_responsible"]) == (0, False)
    way = (("E.in", stood.extent[0].low_mm // 1000 - 5, 3000), ("east", 1000, 900))
    host.publish(authority(1, *way, staff_responsible=True, time_ms=host.now_ms))
    for _ in range(5):
        host.tick()
    assert last_truth(journal).speed_mps > 0
    assert json.loads(drain(stream)[-1])["staff_responsible"]
