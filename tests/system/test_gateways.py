"""The gateways as a user runs them, over real sockets."""

import asyncio
import json
import os
import re
import socket
from collections import Counter

import pytest
from tests.railways import LOOP
from tests.system.processes import PATIENCE_S, Rca, wait_until
from tests.unit.etcs_radio.rig import TRAIN_DATA

from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_etcs_radio.codec import Message, decode, encode
from rca_etcs_radio.layouts import ANSWERED, MESSAGES, Kind
from rca_etcs_radio.position import Position, write_position
from rca_etcs_radio.stamps import Stamps
from rca_etcs_radio.variables import Integrity, Mode
from rca_gateways.gateways import Gateways
from rca_lab.judge import Judge
from rca_lab.stress import runs
from rca_lab.stress.scenarios import stress_scenario
from rca_runtime.broker import start_broker
from rca_runtime.calls import parse_addresses
from rca_runtime.children import Children
from rca_runtime.in_process import InProcessHost
from rca_runtime.live import run_live
from rca_runtime.registry import all_cores
from rca_scenario.build import build
from rca_scenario.load import load

ANY_PORT = "127.0.0.1:0"
THROUGH_THE_LOOP = """
format: rca-scenario/1
settings: {tick_s: 1}
trains: [{id: T, type: emu, from: W, to: E, departure: 0, stops: [{at: M2}]}]
"""


@pytest.fixture
def loop(tmp_path):
    (tmp_path / "loop.yaml").write_text(THROUGH_THE_LOOP + LOOP)
    return str(tmp_path / "loop.yaml")


def address_of(rca, link):
    def printed():
        assert rca.process.poll() is None, rca.errors
        return re.search(f"{link}: listens on (.+)\n", rca.errors)

    return wait_until(printed, link)[1]


def verdict(rca):
    assert rca.wait() == 0, rca.errors + rca.output
    return json.loads(rca.output)


def test_the_demo_runs_with_a_point_and_a_ttd_behind_eulynx_and_a_train_behind_etcs_radio(tmp_path):
    behind = ("--point", "P1", "--ttd", "T-P1", "--train", "RB1")
    with Rca(tmp_path, "gateway", "demo", *behind, "--wiretap", str(tmp_path / "tap"), "--json") as rca:
        result = verdict(rca)
    assert (result["trains_arrived"], result["violations"]) == (result["trains_planned"], [])
    assert [link["fault_count"] for link in result["links"]] == [0, 0, 0]
    decoded = [json.loads(line)["decoded"] for line in (tmp_path / "tap").read_text().splitlines()]
    seen = Counter(each.get("telegram") or each["NID_MESSAGE"] for each in decoded)
    assert seen["MovePoint"] >= 1
    assert seen["Occupancy"] > 2 * result["trains_planned"]
    assert min(seen[kind] for kind in (155, 32, 159, 157, 129, 8, 132, 3, 146, 136, 24, 156, 39)) >= 1


def test_our_interlocking_and_our_point_find_each_other_from_two_processes(tmp_path, loop):
    def gateway(name, keys):
        point = f"P1,name=99W1,rasta-id=97,{keys}"
        return Rca(tmp_path / name, "gateway", loop, "--point", point, "--no-trains", "--json")

    with gateway("interlocking", f"listen={ANY_PORT}") as interlocking:
        with gateway("field", f"role=field,connect={address_of(interlocking, 'point 99W1')}") as field:
            wait_until(lambda: "established" in interlocking.errors, "the handshake")
            field.press_ctrl_c()
            assert verdict(field)["links"][0]["sent"] >= 4
        wait_until(lambda: "there is no stream" in interlocking.errors, "the loss of the link")
        interlocking.press_ctrl_c()
        assert verdict(interlocking)["links"][0]["far_end"] == "outside"


class OutsideUnit:
    """It does the least that a unit may: it reports where the cab says it is, and acknowledges."""

    def __init__(self, radio):
        self.radio, self.incoming, self.stamps = radio, radio.makefile("rb"), Stamps()
        self.sent, self.heard, self.odometry = 0, Counter(), None

    def send(self, kind, values=None, *packets):
        position = write_position(Position(**self.odometry["position"]), Mode.FULL_SUPERVISION, Integrity(1), 100_000)
        header = {"T_TRAIN": self.stamps.next(self.odometry["time_ms"] + 10**6), "NID_ENGINE": 5}
        data = encode(Message(kind, header | (values or {}), [position] * bool(MESSAGES[kind].required) + [*packets]))
        self.radio.sendall(len(data).to_bytes(2) + data)
        self.sent += 1

    def sense(self, line):
        first, self.odometry = not self.odometry, json.loads(line)
        if first or self.heard[Kind.TRAIN_DATA_ACKNOWLEDGED]:
            self.send(Kind.OPEN_SESSION if first else Kind.POSITION_REPORT)

    def hear(self):
        kind, values, _ = decode(self.incoming.read(int.from_bytes(self.incoming.read(2))))
        self.heard[kind] += 1
        if kind is Kind.SYSTEM_VERSION:
            self.send(Kind.SESSION_ESTABLISHED)
            self.send(Kind.TRAIN_DATA, None, TRAIN_DATA)
        if values["M_ACK"]:
            self.send(Kind.ACKNOWLEDGEMENT, {ANSWERED: values["T_TRAIN"]})


def test_an_outside_unit_takes_a_train_through_by_the_radio_and_the_cab(loop):
    """The test gives the next tick only when the unit has caught up, so the machine's speed does not count."""
    run, said = build(load(loop).scenario), []
    with Gateways([], [], [f"T,listen={ANY_PORT},cab={ANY_PORT}"], said.append) as gateways:
        judge = Judge(run)
        host = InProcessHost(run.configuration, all_cores() | gateways.connect_reference(), judge.observe)
        gateways.connect_outside()
        radio, cab = (socket.create_connection(("127.0.0.1", line.rpartition(":")[2]), PATIENCE_S) for line in said)
        gateways.wait_for_outside()
        with radio, cab, cab.makefile() as lines:
            unit, sensed = OutsideUnit(radio), 0
            radio.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not judge.finished():
                host.tick()
                while True:
                    by_radio, by_cab = gateways.summary()
                    if by_cab["sent"] > sensed:
                        unit.sense(lines.readline())
                        sensed += 1
                    elif by_radio["sent"] > unit.heard.total():
                        unit.hear()
                    elif by_radio["received"] < unit.sent:
                        host.publish(SensorReadings())  # Any entry makes the gateway look at its wires.
                    else:
                        break
    assert judge.result().passed
    assert unit.heard[Kind.MOVEMENT_AUTHORITY] > 1


def test_the_gateways_stand_in_for_two_services_of_a_live_run(tmp_path, loop):
    broker = Children()
    try:
        url = asyncio.run(start_broker(broker))
        with (
            Rca(tmp_path / "sci", "serve-gateway", "--point", "P1", "--ttd", "T-P1", RCA_NATS_URL=url) as sci,
            Rca(tmp_path / "radio", "serve-gateway", "--train", "T", RCA_NATS_URL=url) as radio,
        ):
            for gateway in (sci, radio):
                gateway.wait_for_output("\n")
            run = build(load(loop).scenario)
            run_live(run, judge := Judge(run), nats_url=url, external=parse_addresses([sci.output, radio.output]))
            assert judge.result().passed
            assert ("point P1: established" in sci.errors, "the session has ended" in radio.errors) == (True, True)
    finally:
        broker.stop()


@pytest.mark.parametrize("seed", range(1, 25) if os.environ.get("RCA_LONG") == "1" else [6])
def test_a_seeded_fault_run_with_everything_behind_a_gateway(seed):
    scenario = stress_scenario(seed)
    configuration = build(scenario).configuration
    layout = configuration.layout
    points, ttds = (
        [f"{one.id},name=N{index}" for index, one in enumerate(kind)] for kind in (layout.blades, layout.ttds)
    )
    fitted = [train.id for train in configuration.trains if train.type.kind != TRAIN_KIND_UNFITTED]
    with Gateways(points, ttds, fitted, lambda line: None) as gateways:
        outcome = runs.play(scenario, all_cores() | gateways.connect_reference())
    assert (outcome.violations, outcome.stuck) == ([], {})
    assert [link["faults"] for link in gateways.summary() if link["faults"]] == []


def test_decode_and_balises_answer_and_a_wiretap_spares_other_files(tmp_path, loop):
    with Rca(tmp_path / "decode", "decode", "etcs", "0x9B 02 80 00 78 90 02 82 c3 00", "--json") as rca:
        assert dict(verdict(rca)["fields"]) == {
            "NID_MESSAGE": 155,
            "L_MESSAGE": 10,
            "T_TRAIN": 123456,
            "NID_ENGINE": 658188,
        }
    with Rca(tmp_path / "balises", "balises", loop, "--json") as rca:
        assert [verdict(rca)["balises"][0][key] for key in ("nid_c", "nid_bg", "nid_lrbg")] == [1, 1, 16385]
    with Rca(tmp_path / "tap", "gateway", loop, "--point", "P1", "--wiretap", loop) as rca:
        assert (rca.wait(), "holds something else" in rca.errors) == (2, True)
