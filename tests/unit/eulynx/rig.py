"""A gateway in a whole railway, with the test as the outside equipment at the far end of its wire."""

from tests.railways import LOOP, scenario

from rca_api.object_controller.v1 import object_controller_pb2 as field
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_eulynx import telegrams as sci
from rca_eulynx import values
from rca_eulynx.codec import decode
from rca_eulynx.connection import write
from rca_gateways.eulynx.core import EulynxGateway, SciWires
from rca_gateways.options import read_sci_links
from rca_gateways.wires.wire import Wire
from rca_gateways.witness import Record, describe_line
from rca_runtime.in_process import InProcessHost
from rca_runtime.registry import all_cores, core_class
from rca_scenario.build import build


def new_wire():
    return Wire(Record("link", describe_line, lambda line: None, None))


def drain(stream):
    return [stream.outgoing.get() for _ in range(stream.outgoing.qsize())]


def occupancy(state):
    return sci.Occupancy(state, values.Forceable.NO, 0, values.Power.OK)


class Rig:
    def __init__(self, points=(), ttds=(), changes=""):
        (self.link,) = read_sci_links(points, ttds)
        self.wire, self.journal = new_wire(), []
        self.configuration = build(scenario(LOOP, "settings: {tick_s: 1}", changes)).configuration
        gateway = EulynxGateway.bound(core_class("object-controller"), [SciWires(self.link, self.wire)])
        self.host = InProcessHost(self.configuration, all_cores() | {"object-controller": gateway}, self.journal.append)
        self.connect()

    def connect(self):
        self.stream = self.wire.attach()
        self.wait(3)

    def wait(self, seconds):
        for _ in range(seconds):
            self.host.tick()

    def say(self, *bodies):
        """Each is bytes, a body, or a section's name and a body."""
        for said in bodies:
            name, body = said if isinstance(said, tuple) else (None, said)
            self.wire.deliver(self.stream, body if isinstance(body, bytes) else write(self.link.terms, body, name).data)
        self.wait(1)

    def heard(self):
        return [decode(data).body for data in drain(self.stream)]

    def initialise(self, *statuses):
        answer = sci.VersionAnswer(values.VersionResult.MATCH, 1, b"\x00")
        self.say(answer, sci.StartInitialisation(), *statuses, sci.InitialisationCompleted())
        self.heard()

    def state(self, service):
        return self.host.cores[service].state()

    def group(self):
        """P1 as the safety logic has it."""
        return next(group.state for group in self.state("safety-logic").groups if group.group_id == "P1")

    def free(self, ttd):
        return [entry.free for entry in self.journal if isinstance(entry, field.TtdStatus) and entry.ttd_id == ttd][-1]

    def set_point(self, lie):
        group = next(group for group in self.configuration.layout.dps_groups if group.id == "P1")
        wanted = {True: safety.DRIVEABILITY_FULL, False: safety.DRIVEABILITY_NONE}
        dps = [safety.DpsState(dps_id=dps.id, driveability=wanted[dps.driveable_when == lie]) for dps in group.dps]
        request = safety.SetDpsGroupRequest(request_id=str(len(self.journal)), group_id="P1", dps=dps)
        answers = self.host.publish(request)
        return next(entry for entry in answers if isinstance(entry, safety.SetDpsGroupResponse)).reject_code

    def motor_orders(self):
        return [entry.lie for entry in self.journal if isinstance(entry, field.MotorOrder) and entry.lie]
