"""What the RBC has told one train about its authority, and what the train has acknowledged.

| On the journal                  | Message                                        | Counts as taken after |
|---------------------------------|------------------------------------------------|-----------------------|
| Authority                       | 3, or 33 if it must describe track in rear     | 146                   |
| the same, after a stop          | 18 for each stop; once acknowledged, 3 or 33   | 146                   |
| the same, during a trip         | held back until post trip                      | 146                   |
| Authority, `emergency`          | 15; 16 if it is empty, or the train has passed | 147                   |
| Authority, spoken               | none, and no earlier one is sent again         | never                 |
| ShorteningProposal              | 9                                              | 137                   |

ETCS does not number authorities: the last to arrive holds. So a proposal that has been followed by any other
authority counts as rejected whatever the train answers, and the longer authority stays reserved.
"""

from collections import OrderedDict
from collections.abc import Callable

from google.protobuf.message import Message as Entry

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.onboard.v1.onboard_pb2 import ShorteningAnswer
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority
from rca_etcs_radio.authority import Limits, write_limits
from rca_etcs_radio.codec import Message, Values
from rca_etcs_radio.layouts import ANSWERED, AUTHORITY, MODES, Kind
from rca_etcs_radio.route import Route
from rca_etcs_radio.session import Session
from rca_etcs_radio.variables import LONGEST_DISTANCE, SCALES_MM, Mode, StopAnswer
from rca_gateways.etcs import placing
from rca_gateways.wires.wire import Witness
from rca_topology.wire import read_extent

STOP_IDS = 16
REMEMBERED_UNACKNOWLEDGED = 100


def is_spoken(authority: Authority) -> bool:
    """Whether it is the dispatcher's order to the driver, which is no radio message."""
    return authority.staff_responsible or authority.shunting


class Authorities:
    def __init__(
        self, session: Session, route: Route, settings: Settings, emit: Callable[[Entry], None], witness: Witness
    ) -> None:
        self._session = session
        self._route = route
        self._on_sight_mps = settings.safety_logic.on_sight_speed_mps
        self._emit = emit
        self._witness = witness
        self._placed: placing.Placed | None = None
        self._length_mm = 0
        self._mode = Mode.STAND_BY
        self._exit_from_trip_known = False
        self._stops: dict[int, Authority] = {}
        """By NID_EM, until each is revoked."""
        self.forget()

    def forget(self) -> None:
        """The trackside numbers the authorities of a new mission from 1."""
        self.held = self._latest = Authority()
        self._due = self._requested = False
        self._passed = 0
        """The number of the emergency authority whose end the train had passed."""
        self._proposal: tuple[int, Authority] | None = None
        self._unacknowledged: OrderedDict[int, Authority | Mode | int] = OrderedDict()
        """By stamp: an authority, the mode that was recognised, or the NID_EM of a revocation."""

    def lose_position(self) -> None:
        self._placed = None
        self._answer(accepted=False)

    def locate(self, placed: placing.Placed, length_mm: int, mode: Mode, now_ms: int) -> None:
        waited = not self._placed or (self._mode is Mode.TRIP and mode is not Mode.TRIP)
        if mode is not Mode.POST_TRIP:
            self._exit_from_trip_known = False
        elif not self._exit_from_trip_known:
            self._await(self._session.send(now_ms, Kind.EXIT_FROM_TRIP_RECOGNISED, ack=True), Mode.POST_TRIP)
        self._placed, self._length_mm, self._mode = placed, length_mm, mode
        if waited:
            self._send_due(now_ms)

    def give(self, authority: Authority, now_ms: int) -> None:
        if authority.number <= self.held.number or authority.number < self._latest.number:
            return
        if self._route.network.is_contiguous(whole := read_extent([*authority.extent, *authority.overlap])):
            self._route.learn(whole)
        self._latest, self._due = authority, True
        self._send_due(now_ms)

    def answer_request(self, now_ms: int) -> None:
        """Waits for a life sign, by when the safety logic has reviewed the authority of a train that was silent."""
        latest, requested, self._requested = self._latest, self._requested, False
        if requested and latest.extent and not latest.emergency and not self._proposal:
            self._due = True
            self._send_due(now_ms)

    def propose(self, shorter: Authority, now_ms: int) -> None:
        """Message 9 has no track description and no shifted reference, so not every shortening can be asked for."""
        self._answer(accepted=False)
        settled = self.held.number == self._latest.number and not self._stops
        if settled and self._placed and (measured := self._measure(shorter)) and measured[1].end_mm >= 0:
            packets = write_limits(measured[1], self._placed.position.nominal)
            packets = [packet for packet in packets if packet.number in (AUTHORITY, MODES)]
            self._proposal = (self._session.send(now_ms, Kind.REQUEST_TO_SHORTEN, packets=packets), shorter)
        else:
            self._emit(ShorteningAnswer(train_id=shorter.train_id, authority_number=shorter.number))

    def hear(self, message: Message, now_ms: int) -> None:
        kind, values, _ = message
        if kind is Kind.AUTHORITY_REQUEST:
            self._requested = True
        elif kind is Kind.ACKNOWLEDGEMENT:
            acknowledged = self._unacknowledged.pop(values[ANSWERED], None)
            if isinstance(acknowledged, Authority):
                self._hold(acknowledged)
            elif isinstance(acknowledged, Mode):
                self._exit_from_trip_known = True
            elif acknowledged is not None and acknowledged in self._stops:
                del self._stops[acknowledged]
                if not self._stops:
                    self._send_due(now_ms)
        elif kind is Kind.EMERGENCY_STOP_ACKNOWLEDGED and (stop := self._stops.get(values["NID_EM"])):
            if values["Q_EMERGENCYSTOP"] != StopAnswer.ALREADY_PASSED:
                self._hold(stop)
            elif stop.number == self._latest.number != self._passed:
                self._passed, self._due = stop.number, True
                self._send_due(now_ms)
        elif self._proposal and values.get(ANSWERED) == self._proposal[0]:
            self._answer(accepted=kind is Kind.SHORTENING_GRANTED)

    def _hold(self, authority: Authority) -> None:
        self.held = max(self.held, authority, key=lambda each: each.number)

    def _answer(self, *, accepted: bool) -> None:
        if self._proposal:
            (_, shorter), self._proposal = self._proposal, None
            if accepted:
                self.held = self._latest = shorter
            self._emit(ShorteningAnswer(train_id=shorter.train_id, authority_number=shorter.number, accepted=accepted))

    def _send_due(self, now_ms: int) -> None:
        """What is lost is sent again when the safety logic repeats the authority."""
        if not self._due or not self._placed:
            return
        self._answer(accepted=False)
        if is_spoken(self._latest):
            self._due = False
        elif self._latest.emergency:
            self._due = False
            self._stop(self._placed, now_ms)
        elif self._stops:  # 3.10.2.4: the train would reject the authority.
            for number in self._stops:
                self._await(
                    self._session.send(now_ms, Kind.EMERGENCY_STOP_REVOKED, {"NID_EM": number}, ack=True), number
                )
        elif self._mode is not Mode.TRIP:
            self._due = False
            self._authorise(self._placed, now_ms)

    def _authorise(self, placed: placing.Placed, now_ms: int) -> None:
        if not (measured := self._measure(self._latest)):
            self._witness.note(f"authority {self._latest.number} cannot be referred to the train's balise group")
            return
        (start_mm, limits), position = measured, placed.position
        if self._latest.number == self.held.number and limits.end_mm < position.front_mm - position.behind_mm:
            return  # Given again, it would only trip the train again.
        kind = Kind.MOVEMENT_AUTHORITY
        values: Values = {}
        if placing.needs_shift(start_mm, limits, position):
            reference_mm, values = placing.shifted_reference(start_mm, position.nominal)
            kind, limits = Kind.SHIFTED_MOVEMENT_AUTHORITY, placing.moved(limits, -reference_mm, start_mm)
        packets = write_limits(limits, position.nominal)
        self._await(self._session.send(now_ms, kind, values, packets, ack=True), self._latest)

    def _stop(self, placed: placing.Placed, now_ms: int) -> None:
        stop, nominal = self._latest, placed.position.nominal
        self._stops[number := stop.number % STOP_IDS] = stop
        if stop.extent and stop.number != self._passed and (measured := self._measure(stop)):
            end_mm = measured[1].end_mm
            reference_mm, values = placing.shifted_reference(min(end_mm, 0), nominal, end_mm)
            distance = min((end_mm - reference_mm) // SCALES_MM[values["Q_SCALE"]], LONGEST_DISTANCE)
            values |= {"NID_EM": number, "Q_DIR": int(nominal), "D_EMERGENCYSTOP": distance}
            self._session.send(now_ms, Kind.CONDITIONAL_EMERGENCY_STOP, values)
        else:
            self._session.send(now_ms, Kind.UNCONDITIONAL_EMERGENCY_STOP, {"NID_EM": number})

    def _measure(self, authority: Authority) -> tuple[int, Limits] | None:
        if not self._placed:
            return None
        if not authority.extent:
            authority = placing.where_it_stands(self._route, self._placed, self._length_mm)
        return placing.measure(authority, self._route, self._placed, self._on_sight_mps)

    def _await(self, stamp: int, sent: Authority | Mode | int) -> None:
        self._unacknowledged[stamp] = sent
        if len(self._unacknowledged) > REMEMBERED_UNACKNOWLEDGED:
            self._unacknowledged.popitem(last=False)
