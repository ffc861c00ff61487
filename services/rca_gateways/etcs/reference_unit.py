"""The reference on-board unit: a `Vehicle` that has its authority from decoded messages alone, and reports by encoded
ones alone. Only the dispatcher's spoken orders reach its driver another way.

| In state         | It has sent   | It goes on at      |
|------------------|---------------|--------------------|
| IDLE             |               | its first position |
| OPENING          | 155           | 32                 |
| STARTING         | 159, 157, 129 | 8                  |
| IN_MISSION       | 132, then 136 | the journey's end  |
| ENDING           | 150           | 24 with packet 42  |
| TERMINATING      | 156           | 39                 |
"""

from collections.abc import Sequence
from enum import Enum, auto

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, LifeSign, ShorteningProposal
from rca_etcs_radio import layouts, units
from rca_etcs_radio.authority import read_limits
from rca_etcs_radio.codec import Message, MessageError, Packet, Values, decode, encode
from rca_etcs_radio.layouts import ANSWERED, Kind
from rca_etcs_radio.position import write_position
from rca_etcs_radio.stamps import Stamps
from rca_etcs_radio.variables import SCALES_MM, VERSION_2_1, Mode, Status, StopAnswer
from rca_gateways.etcs import laying
from rca_gateways.etcs.reports import INTEGRITIES, MODES
from rca_gateways.etcs.vehicle import Vehicle
from rca_gateways.wires.wire import Wire
from rca_topology import Pose
from rca_topology.wire import read_extent

DEFAULT_ENGINE = 1
REPEAT_AFTER_MS = 5000
"""An unanswered message is repeated after this, and then after twice as long each time, up to `PATIENCE_MS`."""
PATIENCE_MS = 40_000
START_SELECTED = 1
"""Q_MARQSTREASON."""
_MODES = {mode: coded for coded, mode in MODES.items()}
_INTEGRITIES = {integrity: coded for coded, integrity in INTEGRITIES.items()}


class State(Enum):
    IDLE = auto()
    OPENING = auto()
    STARTING = auto()
    IN_MISSION = auto()
    ENDING = auto()
    TERMINATING = auto()
    OFF = auto()


class ReferenceUnit:
    def __init__(self, vehicle: Vehicle, wire: Wire, engine: int | None, configuration: Configuration) -> None:
        self._vehicle = vehicle
        self._wire = wire
        self._engine = DEFAULT_ENGINE if engine is None else engine
        self._epoch_ms = self._now_ms = configuration.start_ms
        self._max_age_ms = configuration.settings.onboard.authority_max_age_ms
        self._on_sight_mps = configuration.settings.safety_logic.on_sight_speed_mps
        self._state = State.IDLE
        self._stamps = Stamps()
        self._repeat_ms = 0
        self._wait_ms = REPEAT_AFTER_MS
        self._held = Authority()
        self._number = 0
        self._stops: set[int] = set()
        self._tripped = False

    def listen(self, now_ms: int) -> None:
        self._now_ms = now_ms
        for item in self._wire.poll(now_ms):
            if isinstance(item, bytes):
                try:
                    self._hear(decode(item))
                except MessageError as error:
                    self._wire.witness.note(f"a message is not valid: {error}", fault=True)
        said, self._vehicle.said = self._vehicle.said, []
        for entry in said:
            if isinstance(entry, pb.EndOfMission):
                self._enter(State.ENDING)
            elif self._state is State.IDLE:
                self._enter(State.OPENING)
            elif self._state is State.IN_MISSION:
                self._send(Kind.POSITION_REPORT)
        if self._state in (State.OPENING, State.STARTING, State.ENDING) and now_ms >= self._repeat_ms:
            self._wait_ms = min(2 * self._wait_ms, PATIENCE_MS)
            self._enter(State.ENDING if self._state is State.ENDING else State.OPENING)

    def obey(self, order: Authority) -> None:
        """It takes its place among the unit's own numbers, and keeps its age."""
        self._held = self._numbered(Authority.FromString(order.SerializeToString()))
        self._held.time_ms, self._tripped = order.time_ms, False
        self._vehicle.tell(self._held)

    def _enter(self, state: State) -> None:
        self._state, self._repeat_ms = state, self._now_ms + self._wait_ms
        match state:
            case State.OPENING:
                self._send(Kind.OPEN_SESSION)
            case State.STARTING:
                versions = Packet(layouts.VERSIONS, {"versions": [{"M_VERSION": VERSION_2_1}]})
                self._send(Kind.SESSION_ESTABLISHED, packets=[versions])
                self._send(
                    Kind.START_OF_MISSION, {"Q_STATUS": Status.VALID if self._vehicle.position() else Status.UNKNOWN}
                )
                self._send(Kind.TRAIN_DATA, packets=[self._train_data()])
            case State.IN_MISSION:
                self._wait_ms = REPEAT_AFTER_MS
                self._send(Kind.AUTHORITY_REQUEST, {"Q_MARQSTREASON": START_SELECTED})
            case State.ENDING:
                self._send(Kind.END_OF_MISSION)
            case State.TERMINATING:
                self._send(Kind.TERMINATE_SESSION)

    def _hear(self, message: Message) -> None:
        kind, values, _ = message
        if (sent_ms := self._stamps.accept(values["T_TRAIN"])) is None:
            return
        fresh = self._now_ms - self._epoch_ms - sent_ms <= self._max_age_ms
        if kind in (Kind.CONDITIONAL_EMERGENCY_STOP, Kind.UNCONDITIONAL_EMERGENCY_STOP):
            self._stop(message)
        elif kind in (Kind.MOVEMENT_AUTHORITY, Kind.SHIFTED_MOVEMENT_AUTHORITY):
            if not (fresh and self._take(message)):
                return
        elif kind is Kind.REQUEST_TO_SHORTEN and fresh:
            self._shorten(message)
        elif kind is Kind.EMERGENCY_STOP_REVOKED:
            self._stops.discard(values["NID_EM"])
        if values["M_ACK"]:
            self._send(Kind.ACKNOWLEDGEMENT, {ANSWERED: values["T_TRAIN"]})
        if fresh:  # 3.16.3.4: any message counts as contact.
            self._vehicle.tell(LifeSign())
        if following := _NEXT.get((self._state, kind)):
            self._enter(following)
        elif (order := message.packet(layouts.SESSION)) and not order["Q_RBC"]:
            self._enter(State.TERMINATING)

    def _take(self, message: Message) -> bool:
        limits, values = read_limits(message, self._on_sight_mps), message.values
        group = self._group(values, message.packets[0].values["Q_DIR"])
        if not group or self._stops or not laying.is_described(limits):
            return False
        reference_mm = _reference_mm(values, group) if "D_REF" in values else 0
        self._give(laying.lay(self._vehicle.route, group, reference_mm, limits, self._on_sight_mps))
        self._tripped = False
        return True

    def _shorten(self, message: Message) -> None:
        limits, vehicle, accepted = read_limits(message, self._on_sight_mps), self._vehicle, False
        if group := self._group(message.values, message.packets[0].values["Q_DIR"]):
            shorter = self._numbered(
                laying.cut(vehicle.route, self._held, group, limits.end_mm, limits.danger_point_mm)
            )
            vehicle.tell(ShorteningProposal(authority=shorter))
            accepted = any(isinstance(said, pb.ShorteningAnswer) and said.accepted for said in vehicle.said)
            vehicle.said = [said for said in vehicle.said if not isinstance(said, pb.ShorteningAnswer)]
            self._held = shorter if accepted else self._held
        self._send(
            Kind.SHORTENING_GRANTED if accepted else Kind.SHORTENING_REJECTED, {ANSWERED: message.values["T_TRAIN"]}
        )

    def _stop(self, message: Message) -> None:
        values = message.values
        group = self._group(values, values["Q_DIR"]) if message.kind is Kind.CONDITIONAL_EMERGENCY_STOP else None
        answer = self._stop_at(group, values) if group else None
        if answer is None:
            answer, self._tripped = StopAnswer.UNCONDITIONAL, True
            self._give(Authority(emergency=True))
        if answer is not StopAnswer.ALREADY_PASSED:
            self._stops.add(values["NID_EM"])
        self._send(Kind.EMERGENCY_STOP_ACKNOWLEDGED, {"NID_EM": values["NID_EM"], "Q_EMERGENCYSTOP": answer})

    def _stop_at(self, group: Pose, values: Values) -> StopAnswer | None:
        """SUBSET-026 3.10.2.2. None if the unit cannot tell where the place is."""
        route, position = self._vehicle.route, self._vehicle.position()
        stop_mm = _reference_mm(values, group) + values["D_EMERGENCYSTOP"] * SCALES_MM[values["Q_SCALE"]]
        if not position:
            return None
        if (lrbg_mm := route.distance(group, self._vehicle.balises.pose(position.lrbg, position.nominal))) is None:
            return None
        if lrbg_mm + position.front_mm - position.behind_mm > stop_mm:
            return StopAnswer.ALREADY_PASSED
        before, shorter = read_extent(self._held.extent), laying.cut(route, self._held, group, stop_mm, stop_mm)
        shorter.emergency = True
        self._give(shorter)
        same_end = read_extent(shorter.extent) == before
        return StopAnswer.ACCEPTED_AND_UNCHANGED if same_end else StopAnswer.ACCEPTED_AND_CHANGED

    def _group(self, values: Values, q_dir: int) -> Pose | None:
        balises = self._vehicle.balises
        return balises.pose(values["NID_LRBG"], bool(q_dir)) if values["NID_LRBG"] in balises else None

    def _numbered(self, authority: Authority) -> Authority:
        self._number += 1
        authority.train_id, authority.number, authority.time_ms = self._vehicle.train.id, self._number, self._now_ms
        return authority

    def _give(self, authority: Authority) -> None:
        self._held = self._numbered(authority)
        self._vehicle.tell(authority)

    def _train_data(self) -> Packet:
        """The model has no train categories, gauges or axles."""
        kind = self._vehicle.train.type
        unset = ("NC_CDTRAIN", "NC_TRAIN", "M_LOADINGGAUGE", "M_AXLELOADCAT", "M_AIRTIGHT")
        known = {"L_TRAIN": units.up(kind.length_mm, 1000), "V_MAXTRAIN": units.speed_up(kind.max_speed_mps)}
        return Packet(layouts.TRAIN_DATA, dict.fromkeys(unset, 0) | known | {"N_AXLE": 1023})

    def _send(self, kind: Kind, values: Values | None = None, packets: Sequence[Packet] = ()) -> None:
        """A message bears the time of the last fix, since that is when its position held."""
        vehicle = self._vehicle
        if layouts.MESSAGES[kind].required:
            mode, integrity = _MODES[vehicle.report.mode], _INTEGRITIES[vehicle.report.integrity]
            if self._tripped:
                mode = Mode.TRIP if vehicle.fix and vehicle.fix.speed_mps else Mode.POST_TRIP
            length_mm = 1000 * units.up(vehicle.train.type.length_mm, 1000)
            packets = [write_position(vehicle.position(), mode, integrity, length_mm), *packets]
        header = {"T_TRAIN": self._stamps.next(vehicle.fix_ms - self._epoch_ms), "NID_ENGINE": self._engine}
        self._wire.send(encode(Message(kind, header | (values or {}), packets)))


_NEXT = {
    (State.OPENING, Kind.SYSTEM_VERSION): State.STARTING,
    (State.STARTING, Kind.TRAIN_DATA_ACKNOWLEDGED): State.IN_MISSION,
    (State.TERMINATING, Kind.TERMINATION_ACKNOWLEDGED): State.OFF,
}


def _reference_mm(values: Values, group: Pose) -> int:
    """D_REF counts in the group's nominal direction (7.5.1.22)."""
    distance_mm = units.signed(values["D_REF"]) * SCALES_MM[values["Q_SCALE"]]
    return distance_mm if group.up else -distance_mm
