"""One train's motion: its authority and mode, with the ATO driving and supervision watching over it."""

from math import inf

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import EDGE_ROLE_INBOUND
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fix
from rca_braking import BrakingModel
from rca_braking.driving import ACCELERATION_DOUBT_MPS2
from rca_onboard.ato import DWELL, HOLD, Ato, Wish, has_arrived
from rca_onboard.authority import MovementAuthority
from rca_onboard.controls import Controls
from rca_onboard.journey import Journey
from rca_onboard.position import Position
from rca_onboard.supervision import BrakeCommand, Supervision, emergency_stop
from rca_topology import Network
from rca_topology.wire import read_extent


class Driving:
    def __init__(self, train: Train, network: Network, model: BrakingModel, settings: Settings) -> None:
        self._id = train.id
        self._on_sight_mps = settings.safety_logic.on_sight_speed_mps
        start, tick_s = read_extent(train.start), settings.tick_ms / 1000
        self.model = model
        self.position = position = Position(network, model, start, train.start_speed_mps)
        inbound = network.edges[start.end.edge].role == EDGE_ROLE_INBOUND
        border_m = position.track.end_mm / 1000 if inbound else None
        self.journey = Journey(train, network, model, border_m)
        self.ato = Ato(model, tick_s)
        self.supervision = Supervision(model, tick_s)
        self.controls = Controls(model.performance, train.start_speed_mps)
        self.authority: MovementAuthority | None = None
        self.authority_number = 0
        """Of the last authority taken from this area's trackside."""
        self.spoken_mode = pb.MODE_UNSPECIFIED
        """Set while its authority is a spoken order."""
        self.held = False
        """Whether its driver keeps it at a stand, or brings it to one."""
        if border_m is not None and train.start_speed_mps:
            # The neighbour's authority. A train that starts from rest waits for ours instead.
            self.authority = MovementAuthority(
                position.track, position, model.max_speed_mps, end_m=border_m, overlap_m=0, speeds=[], on_sight=[]
            )
        self.activity = pb.ACTIVITY_DWELLING
        self.acceleration_mps2 = 0.0
        """The highest that the train may have."""
        self._trip = pb.MODE_UNSPECIFIED
        self._fix_ms: int | None = None
        self._idle_until_ms = -inf

    @property
    def mode(self) -> pb.Mode.ValueType:
        if self._trip:
            return self._trip
        if not self.authority or not self.authority_number:
            return pb.MODE_STAND_BY
        if self.spoken_mode:
            return self.spoken_mode
        on_sight = self.authority.is_on_sight(self.position.min_front_m, self.position.max_front_m)
        return pb.MODE_ON_SIGHT if on_sight else pb.MODE_FULL_SUPERVISION

    def wake(self) -> None:
        """Something changed that a standing train must look at."""
        self._idle_until_ms = -inf

    def follow(self, fix: Fix, time_ms: int, now_ms: int) -> bool:
        """Takes a fix. False if the train stands idle, and there is nothing to decide."""
        position, last_ms, self._fix_ms = self.position, self._fix_ms, time_ms
        if now_ms < self._idle_until_ms and position.is_unchanged(fix):
            return False
        elapsed_s, before_mps = (time_ms - last_ms) / 1000 if last_ms is not None else 0.0, position.speed_mps
        on_track = position.follow(fix, (now_ms - time_ms) / 1000 if now_ms > time_ms else 0.0)
        if last_ms is None:
            self.journey.time_start(position)
        speed_mps = position.speed_mps
        self.controls.advance(speed_mps, position.track.mean_gradient_permille(position.front_m), elapsed_s)
        self.ato.advance((before_mps + speed_mps) / 2 * elapsed_s)
        self.supervision.count_roll(speed_mps, elapsed_s)
        # Both are upper bounds, so the lower holds. Written so that a measurement that is no number is ignored.
        expected_mps2 = self.controls.expected_mps2 + ACCELERATION_DOUBT_MPS2
        measured_mps2 = fix.acceleration_mps2 + fix.acceleration_bound_mps2
        self.acceleration_mps2 = measured_mps2 if measured_mps2 < expected_mps2 else expected_mps2
        if self.authority and not on_track:
            self._begin_trip()
        return True

    def take(self, message: Authority) -> None:
        self.authority_number = message.number
        self.spoken_mode = pb.MODE_SHUNTING if message.shunting else pb.MODE_UNSPECIFIED
        if message.staff_responsible:
            self.spoken_mode = pb.MODE_STAFF_RESPONSIBLE
        self.authority = self._read(message)
        if self.authority:
            self.position.track = self.authority.track
            if self._trip == pb.MODE_POST_TRIP:
                self._trip = pb.MODE_UNSPECIFIED
        self.wake()

    def can_keep_to(self, message: Authority) -> bool:
        """Whether the ATO can keep to a shorter authority by its ordinary braking (SUBSET-026 3.8.6)."""
        position, authority = self.position, self._read(message)
        standing = position.known and not position.speed_mps and self.controls.holding
        if not authority:
            return standing
        if standing:
            return position.min_front_m <= authority.end_m and position.max_front_m <= authority.danger_point_m
        if not authority.end:
            return position.known
        distance_m, speed_mps = authority.end_m - position.max_front_m, abs(position.speed_mps) + position.excess_mps
        curve = authority.end.curve
        return position.known and distance_m >= curve.decision_m(speed_mps, self.acceleration_mps2)

    def decide(self, now_ms: int, *, in_contact: bool) -> list[Message]:
        """Sets the controls, and returns the events of the journey and of supervision."""
        position = self.position
        events: list[Message] = []
        if self.authority:
            self.authority.follow(position)
            if position.min_front_m > self.authority.end_m:
                self._begin_trip()
        wish = self._drive(now_ms, events)
        command = self._supervise(wish, in_contact, events)

        self.activity = pb.ACTIVITY_OVERRULED if command else wish.activity
        if command:
            self.controls.brake(emergency=command.emergency)
        elif wish.acceleration_mps2 is None:
            self.controls.brake(emergency=wish.emergency)
        else:
            self.controls.accelerate(wish.acceleration_mps2, traction=not self.supervision.cuts_traction)
        idle = not position.speed_mps and not command and wish.acceleration_mps2 is None
        self._idle_until_ms = (self.journey.leave_ms if wish == DWELL else inf) if idle else -inf
        return events

    def _drive(self, now_ms: int, events: list[Message]) -> Wish:
        position, authority, journey = self.position, self.authority, self.journey
        if progress := journey.end_stay(now_ms):
            events.append(progress)
        if now_ms < journey.leave_ms:
            return DWELL
        if not position.known or self.held:
            return HOLD
        wish = self.ato.wish(position, authority, journey, now_ms, self.controls.full_mps2) if authority else HOLD
        if position.speed_mps or not journey.stop:
            return wish
        if journey.partner_id:
            arrived = self.ato.is_up_against(journey.partner_id)
        else:
            arrived = has_arrived(position, authority, journey.stop[0], wish)
        if not arrived:
            return wish
        events.append(journey.arrive(now_ms))
        return DWELL

    def _supervise(self, wish: Wish, in_contact: bool, events: list[Message]) -> BrakeCommand | None:
        supervision, speed_mps = self.supervision, self.position.speed_mps
        before = supervision.command
        if self._trip == pb.MODE_TRIP:
            supervision.command = emergency_stop(pb.INTERVENTION_CAUSE_TRIP)
            if not speed_mps:
                self._trip = pb.MODE_UNSPECIFIED if self.authority else pb.MODE_POST_TRIP
        else:
            # Supervision sees an order before the train does. Else a faulty ATO could inch a train over the danger
            # point, with a tick of traction after each stop.
            acceleration_mps2 = self.acceleration_mps2 if speed_mps else 0.0
            if (wished_mps2 := wish.acceleration_mps2) is not None:
                full_mps2 = self.controls.full_mps2
                ordered_mps2 = (full_mps2 if full_mps2 < wished_mps2 else wished_mps2) + ACCELERATION_DOUBT_MPS2
                if ordered_mps2 > acceleration_mps2:
                    acceleration_mps2 = ordered_mps2
            supervision.check(self.position, self.authority, acceleration_mps2, in_contact=in_contact)
        if (command := supervision.command) and command != before:
            events.append(
                pb.Intervention(
                    train_id=self._id, cause=command.cause, emergency=command.emergency, speed_mps=speed_mps
                )
            )
        return command

    def _begin_trip(self) -> None:
        """A trip voids the authority (SUBSET-026 4.4.13). One that comes during it counts from standstill."""
        self._trip, self.authority = pb.MODE_TRIP, None

    def _read(self, message: Authority) -> MovementAuthority | None:
        model = self.model
        return MovementAuthority.read(message, self.position, model.max_speed_mps, model.length_m, self._on_sight_mps)
