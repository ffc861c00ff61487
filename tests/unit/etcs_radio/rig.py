"""The ETCS gateway alone. The test is the trackside on its journal, and an outside unit on its wire."""

from tests.railways import LOOP, scenario
from tests.unit.eulynx.rig import drain, new_wire

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import TrainAppeared
from rca_etcs_radio.balises import Balises
from rca_etcs_radio.codec import Message, Packet, decode, encode
from rca_etcs_radio.layouts import ANSWERED, MESSAGES, Kind
from rca_etcs_radio.position import Position, write_position
from rca_etcs_radio.variables import Integrity, Mode
from rca_gateways.etcs.core import EtcsGateway, RadioWires
from rca_gateways.options import RadioLink
from rca_runtime.registry import core_class
from rca_scenario.build import build
from rca_topology import Span
from rca_topology.wire import write_spans

ENGINE = 77
RAILWAY = """
settings: {tick_s: 1}
layout: {balises: [{id: A, edge: west, at_m: 500}, {id: B, edge: east, at_m: 500}]}
trains: [{id: T, type: emu, from: W, to: E, departure: 0}]
"""
UNSET = ("NC_CDTRAIN", "NC_TRAIN", "M_LOADINGGAUGE", "M_AXLELOADCAT", "M_AIRTIGHT", "N_AXLE")
TRAIN_DATA = Packet(11, dict.fromkeys(UNSET, 0) | {"L_TRAIN": 100, "V_MAXTRAIN": 24})


def track(*spans):
    """Each is an edge, and from where to where on it in metres."""
    return write_spans(Span(edge, 1000 * min(a, b), 1000 * max(a, b), a < b) for edge, a, b in spans)


def authority(number, *spans, overlap=(), **more):
    extent = track(*spans)
    length_mm = sum(span.high_mm - span.low_mm for span in extent)
    steps = {
        "speeds": [safety.SpeedStep(end_mm=length_mm, speed_mps=60 / 3.6)],
        "modes": [safety.ModeStep(end_mm=length_mm, mode=safety.RESPONSIBILITY_FULL_SUPERVISION)],
    }
    return safety.Authority(train_id="T", number=number, extent=extent, overlap=track(*overlap), **(steps | more))


class Rig:
    """The unit stands 100 m past group A, facing up. Its clock is an hour ahead."""

    def __init__(self, start=True):
        configuration = build(scenario(LOOP, RAILWAY)).configuration
        self.numbers, self.wire, self.journal = Balises(configuration.layout).numbers, new_wire(), []
        links = [RadioWires(RadioLink("T", ENGINE, "127.0.0.1:0"), self.wire)]
        self.core = EtcsGateway.bound(core_class("onboard"), links)(configuration)
        self.stream, self.now_ms, self.stamp = self.wire.attach(), 0, 0
        self.place()
        self.give(Tick(time_ms=0))
        self.give(TrainAppeared(train_id="T"))
        if start:
            self.say(Kind.OPEN_SESSION)
            self.say(Kind.SESSION_ESTABLISHED)
            self.say(Kind.TRAIN_DATA, packets=[TRAIN_DATA])

    def place(self, front_m=100, speed_mps=0, group="A", nominal=True, mode=Mode.FULL_SUPERVISION, **coded):
        position = Position(self.numbers[group], nominal, 1000 * front_m, 3000, 2000, speed_mps)
        self.position = write_position(position, mode, Integrity.CONFIRMED_BY_DEVICE, 100_000)
        self.position.values.update(coded)

    def give(self, entry):
        """Returns the messages that the unit gets."""
        self.journal += self.core.handle(entry)
        return [decode(data) for data in drain(self.stream)]

    def wait(self, seconds):
        self.now_ms += 1000 * seconds
        return self.give(Tick(time_ms=self.now_ms))

    def say(self, kind, values=None, packets=()):
        self.stamp = max(self.stamp + 1, (self.now_ms + 3_600_000) // 10)
        header = {"T_TRAIN": self.stamp, "NID_ENGINE": ENGINE}
        located = [self.position] * bool(MESSAGES[kind].required)
        self.wire.deliver(self.stream, encode(Message(kind, header | (values or {}), [*located, *packets])))
        return self.wait(0)

    def answer(self, message, kind=Kind.ACKNOWLEDGEMENT):
        return self.say(kind, {ANSWERED: message.values["T_TRAIN"]})

    def entries(self, kind):
        return [entry for entry in self.journal if isinstance(entry, kind)]

    def report(self):
        self.say(Kind.POSITION_REPORT)
        return self.entries(onboard.PositionReports)[-1].reports[0]
