"""The radio block centre's side of one train: its messages become journal entries, and the reverse.

| Message from the train      | Answer                           | On the journal                       |
|-----------------------------|----------------------------------|--------------------------------------|
| 157 start of mission        | 41, unless its position is valid |                                      |
| 129 train data              | 8, and 24 with packet 58         | from now on, each position: a report |
| an unknown first position   |                                  | a report with no front               |
| 132 request for authority   | the authority, if there is one   |                                      |
| 130 request for shunting    | 27 refused                       |                                      |
| 137, 138 shortening         |                                  | ShorteningAnswer                     |
| 146, 147 acknowledgements   |                                  | the authority's number in reports    |
| any in post trip mode       | 6, until it is acknowledged      |                                      |
| 150 end of mission          | 24 with packet 42: terminate     | EndOfMission                         |
"""

from collections.abc import Callable

from google.protobuf.message import Message as Entry

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainCalled
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, LifeSign, ShorteningProposal
from rca_api.simulator.v1.simulator_pb2 import RadioCoverage, TrainAppeared, TrainRemoved
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_etcs_radio import layouts
from rca_etcs_radio.balises import Balises, region_and_group
from rca_etcs_radio.codec import Message, Packet, Values
from rca_etcs_radio.layouts import ANSWERED, Kind
from rca_etcs_radio.position import read_position
from rca_etcs_radio.route import Route
from rca_etcs_radio.session import Ignored, Session, State
from rca_etcs_radio.variables import BOTH_DIRECTIONS, UNKNOWN_DISTANCE, Mode, Status
from rca_gateways.etcs.air import Air
from rca_gateways.etcs.authorities import Authorities
from rca_gateways.etcs.placing import Placed
from rca_gateways.etcs.reports import position_report, unplaced_report
from rca_topology.wire import read_extent

NOT_AT_EACH_GROUP = 2
"""M_LOC."""
TERMINATE = Packet(
    layouts.SESSION,
    {"Q_DIR": BOTH_DIRECTIONS, "Q_RBC": 0, "NID_C": 1, "NID_RBC": 1, "NID_RADIO": 2**64 - 1, "Q_SLEEPSESSION": 0},
)


class Rbc:
    def __init__(
        self,
        train: Train,
        engine: int | None,
        settings: Settings,
        route: Route,
        balises: Balises,
        air: Air,
        emit: Callable[[Entry], None],
    ) -> None:
        self._train = train
        self._route = route
        self._balises = balises
        self._air = air
        self._emit = emit
        self._session = Session(engine, air.send)
        self._authorities = Authorities(self._session, route, settings, emit, air.witness)
        self._report_every_s = max(1, min(settings.onboard.report_interval_ms // 1000, 254))
        self._on_track = False
        self._length_mm = 0
        """From the train data; 0 while the train has no mission."""
        self._report: pb.PositionReport | None = None
        route.learn(read_extent(train.start))

    @property
    def held(self) -> Authority:
        """The last authority that the unit has acknowledged."""
        return self._authorities.held

    @property
    def in_mission(self) -> bool:
        return self._session.state is State.OPEN and self._length_mm > 0

    @property
    def in_contact(self) -> bool:
        return self.in_mission and self._air.connected

    def follow(self, entry: Entry, now_ms: int) -> None:
        name = self._train.id
        match entry:
            case LifeSign() if self.in_mission:
                self._session.send(now_ms, Kind.GENERAL)
                self._authorities.answer_request(now_ms)
            case Authority() if entry.train_id == name:
                self._authorities.give(entry, now_ms)
            case ShorteningProposal() if entry.authority.train_id == name:
                self._authorities.propose(entry.authority, now_ms)
            case RadioCoverage() if entry.train_id == name:
                self._air.cover(entry)
            case TrainCalled() if entry.train_id == name:
                if (start := read_extent(entry.start)) and self._route.network.is_contiguous(start):
                    self._route.learn(start)
            case TrainAppeared() if entry.train_id == name:
                self._on_track = True
            case TrainRemoved() if entry.train_id == name:
                self._on_track = False
                self._terminate(now_ms)

    def listen(self, now_ms: int) -> None:
        for data in self._air.receive(now_ms):
            try:
                self._hear(*self._session.receive(data, now_ms), now_ms)
            except Ignored as ignored:
                self._air.witness.note(str(ignored), fault=ignored.fault)

    def _hear(self, message: Message, sent_ms: int, now_ms: int) -> None:
        kind, values, _ = message
        if kind in (Kind.OPEN_SESSION, Kind.TERMINATE_SESSION):
            self._air.witness.note("a session begins" if kind is Kind.OPEN_SESSION else "the session has ended")
            self._leave_mission()
        if kind is Kind.START_OF_MISSION and values["Q_STATUS"] != Status.VALID:
            self._session.send(now_ms, Kind.TRAIN_ACCEPTED)
            return
        position = message.packet(layouts.POSITION, layouts.POSITION_BY_TWO_GROUPS)
        placed = self._place(position) if position else None
        if data := message.packet(layouts.TRAIN_DATA):
            self._take_train_data(data, values["T_TRAIN"], now_ms)
        if position and placed and self.in_mission:
            self._authorities.locate(placed, self._length_mm, Mode(position["M_MODE"]), now_ms)
        self._authorities.hear(message, now_ms)
        if position and self.in_mission and self._on_track:
            self._tell_position(position, placed, sent_ms)
        if kind is Kind.SHUNTING_REQUEST:
            self._session.send(now_ms, Kind.SHUNTING_REFUSED, {ANSWERED: values["T_TRAIN"]})
        elif kind is Kind.END_OF_MISSION:
            if self._report and self._on_track:
                self._emit(pb.EndOfMission(train_id=self._train.id))
            self._report = None
            self._authorities.forget()
            self._terminate(now_ms)

    def _tell_position(self, values: Values, placed: Placed | None, sent_ms: int) -> None:
        """A train that loses its position later is not reported, so that track status takes it for silent."""
        if placed:
            self._report = report = position_report(self._train, placed, values, self._length_mm, sent_ms, self._report)
        elif not self._report and not read_position(values):
            report = unplaced_report(self._train, values, self._length_mm, sent_ms)
        else:
            return
        report.authority_number = self.held.number
        if not self.held.number:
            report.formed_from_ids.extend(self._train.formation.from_ids)
        self._emit(pb.PositionReports(reports=[report]))

    def _place(self, values: Values) -> Placed | None:
        if not (position := read_position(values)):
            return None
        if position.lrbg not in self._balises:
            region, group = region_and_group(position.lrbg)
            self._air.witness.note(f"there is no balise group with NID_C {region} and NID_BG {group}", fault=True)
            return None
        self._session.lrbg = position.lrbg
        group_pose = self._balises.pose(position.lrbg, position.nominal)
        return Placed(position, group_pose, *self._route.reach(group_pose, position.front_mm))

    def _take_train_data(self, data: Values, stamp: int, now_ms: int) -> None:
        if not data["L_TRAIN"]:
            raise Ignored("L_TRAIN is 0; expected the train's length")
        self._length_mm = 1000 * data["L_TRAIN"]
        self._session.send(now_ms, Kind.TRAIN_DATA_ACKNOWLEDGED, {ANSWERED: stamp}, ack=True)
        reporting = {"T_CYCLOC": self._report_every_s, "D_CYCLOC": UNKNOWN_DISTANCE, "M_LOC": NOT_AT_EACH_GROUP}
        packet = Packet(layouts.REPORTING, {"Q_DIR": BOTH_DIRECTIONS, "Q_SCALE": 1} | reporting)
        self._session.send(now_ms, Kind.GENERAL, packets=[packet])

    def _terminate(self, now_ms: int) -> None:
        self._leave_mission()
        if self._session.state is State.OPEN:
            self._session.send(now_ms, Kind.GENERAL, packets=[TERMINATE])

    def _leave_mission(self) -> None:
        self._length_mm = 0
        self._authorities.lose_position()
