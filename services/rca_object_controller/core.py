"""The object controller's core: routes the journal to its field elements and axle counters."""

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.object_controller.v1 import object_controller_pb2 as pb
from rca_api.safety_logic.v1.safety_logic_pb2 import MoveElement
from rca_api.simulator.v1.simulator_pb2 import AxleCounts, BladeContacts, FieldCable
from rca_api.topology.v1.topology_pb2 import LIE_APPLIED, LIE_LEFT, LIE_REMOVED, LIE_RIGHT
from rca_core import Core, handles
from rca_object_controller.detection import Detection
from rca_object_controller.element import Element

LIFE_SIGN_EVERY_MS = 1000


class ObjectController(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        layout, settings = configuration.layout, configuration.settings.object_controller
        ends = {blades.id: (LIE_LEFT, LIE_RIGHT) for blades in layout.blades}
        ends |= {derailer.id: (LIE_APPLIED, LIE_REMOVED) for derailer in layout.derailers}
        self._elements = {
            name: Element(name, lies, settings.point_timeout_ms, self.emit) for name, lies in ends.items()
        }
        self._moving: dict[str, Element] = {}
        self._detection = Detection([ttd.id for ttd in layout.ttds], settings, self.emit)
        self._tick_ms = configuration.settings.tick_ms
        self._life_sign_due_ms = self.now_ms

    def state(self) -> Message:
        reported = [element.status for element in self._elements.values() if element.status]
        return pb.GetStateResponse(elements=reported, ttds=self._detection.reported())

    @handles
    def tick(self, _: Tick) -> None:
        if self.now_ms + self._tick_ms > self._life_sign_due_ms:
            self._life_sign_due_ms = self.now_ms + LIFE_SIGN_EVERY_MS
            self.emit(pb.LifeSign())
        self._moving = {name: element for name, element in self._moving.items() if element.supervise(self.now_ms)}
        self._detection.report_due(self.now_ms)

    @handles
    def move(self, command: MoveElement) -> None:
        if element := self._elements.get(command.element_id):
            element.move(command.lie, self.now_ms)
            self._moving[element.id] = element

    @handles
    def read_contacts(self, contacts: BladeContacts) -> None:
        if element := self._elements.get(contacts.element_id):
            element.read_contacts(contacts)

    @handles
    def watch_cable(self, cable: FieldCable) -> None:
        if element := self._elements.get(cable.element_id):
            element.set_link(connected=cable.intact)

    @handles
    def count(self, counts: AxleCounts) -> None:
        self._detection.count(counts, self.now_ms)
