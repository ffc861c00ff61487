"""Speed and distance monitoring (SUBSET-026 3.13.10), and roll-away and standstill protection (3.14)."""

from typing import NamedTuple

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_braking import BrakingModel
from rca_braking.values import T_DRIVER_S, T_WARNING_S, dv_ebi_mps, dv_sbi_mps
from rca_onboard.authority import MovementAuthority
from rca_onboard.position import Position
from rca_onboard.track import Target


class BrakeCommand(NamedTuple):
    cause: pb.InterventionCause.ValueType
    emergency: bool
    until_standstill: bool


def emergency_stop(cause: pb.InterventionCause.ValueType) -> BrakeCommand:
    return BrakeCommand(cause, emergency=True, until_standstill=True)


class Supervision:
    def __init__(self, model: BrakingModel, tick_s: float) -> None:
        self._model = model
        self._tick_s = tick_s
        self._rolled_back_m = 0.0
        self.command: BrakeCommand | None = None
        self.cuts_traction = False
        """Set from the warning limit on, where there is an interface for it (3.13.10.4)."""

    def count_roll(self, speed_mps: float, elapsed_s: float) -> None:
        self._rolled_back_m = self._rolled_back_m - speed_mps * elapsed_s if speed_mps < 0 else 0.0

    def check(
        self, position: Position, authority: MovementAuthority | None, acceleration_mps2: float, *, in_contact: bool
    ) -> None:
        """Brings `command` up to date. The acceleration is the highest that the train may have."""
        speed_mps = position.speed_mps
        advancing = speed_mps > 0 or acceleration_mps2 > 0
        self.cuts_traction = False
        if not position.known:
            self.command = emergency_stop(pb.INTERVENTION_CAUSE_NO_POSITION)
        elif speed_mps and self.command and self.command.until_standstill:
            pass
        elif speed_mps and not authority:
            self.command = emergency_stop(pb.INTERVENTION_CAUSE_STANDSTILL)
        elif 1000 * self._rolled_back_m > self._model.national.roll_away_mm:
            self.command = emergency_stop(pb.INTERVENTION_CAUSE_ROLL_AWAY)
        elif authority and advancing and (command := self._monitor(position, authority, acceleration_mps2)):
            self.command = command
        elif not in_contact:
            self.command = BrakeCommand(pb.INTERVENTION_CAUSE_NO_CONTACT, emergency=False, until_standstill=False)
        else:
            self.command = None

    def _monitor(
        self, position: Position, authority: MovementAuthority, acceleration_mps2: float
    ) -> BrakeCommand | None:
        """A command from the first line of intervention holds until the train is back at the permitted speed."""
        braking = self.command is not None and self.command.cause != pb.INTERVENTION_CAUSE_NO_CONTACT
        command = None
        ceiling_mps = authority.ceiling_mps
        if (over_mps := position.speed_mps + position.excess_mps - ceiling_mps) > 0:
            if over_mps > dv_ebi_mps(ceiling_mps):
                return emergency_stop(pb.INTERVENTION_CAUSE_CEILING_SPEED)
            if braking or over_mps > dv_sbi_mps(ceiling_mps):
                command = _first_line(pb.INTERVENTION_CAUSE_CEILING_SPEED, self._model.service_brake_interface)
        for target in authority.near:
            if before_target := self._monitor_target(position, target, acceleration_mps2, braking):
                if before_target.until_standstill:
                    return before_target
                command = command if command and command.emergency else before_target
        return command

    def _monitor_target(
        self, position: Position, target: Target, acceleration_mps2: float, braking: bool
    ) -> BrakeCommand | None:
        location_m, limits = target.location_m, target.limits
        speed_mps = position.speed_mps
        if (over_mps := speed_mps + position.excess_mps - limits.speed_mps) < 0:
            return None
        # The next chance to brake comes a tick later, so the emergency brake is commanded a tick ahead.
        ebi_m = limits.ebi_m(speed_mps + position.inaccuracy_mps, acceleration_mps2, self._tick_s)
        to_ebi_m = location_m - position.max_front_m - ebi_m
        to_sbi2_m = to_ebi_m - speed_mps * limits.t_bs_s
        to_sbi1_m = location_m - position.front_m - limits.sbi1_m(speed_mps)
        to_sbi_m = to_sbi1_m if to_sbi1_m < to_sbi2_m else to_sbi2_m
        if to_sbi_m > speed_mps * (T_DRIVER_S if braking else T_WARNING_S):
            return None
        if limits.overlap_m is None:
            if to_ebi_m < 0 and over_mps > dv_ebi_mps(limits.speed_mps):
                return emergency_stop(pb.INTERVENTION_CAUSE_TARGET)
            if not braking and over_mps <= dv_sbi_mps(limits.speed_mps):
                return None
        elif braking or to_sbi_m < 0 or self._model.traction_cut_off_interface:
            release_mps = limits.release_speed_mps(position.max_front_m - position.min_front_m, position.inaccuracy_mps)
            ahead_m = position.max_front_m - position.front_m
            monitored_from_m = limits.at(release_mps, position.inaccuracy_mps, ahead_m=ahead_m).sbi_m
            if speed_mps > release_mps > 0 and location_m - position.front_m <= monitored_from_m:
                return emergency_stop(pb.INTERVENTION_CAUSE_RELEASE_SPEED)
            if to_ebi_m < 0:
                return emergency_stop(pb.INTERVENTION_CAUSE_TARGET)
            if speed_mps <= release_mps:
                return None
        self.cuts_traction = self._model.traction_cut_off_interface
        return _first_line(pb.INTERVENTION_CAUSE_TARGET, limits.uses_service_brake) if braking or to_sbi_m < 0 else None


def _first_line(cause: pb.InterventionCause.ValueType, service_brake: bool) -> BrakeCommand:
    """Without a service brake to command, the emergency brake stands in for it."""
    return BrakeCommand(cause, emergency=not service_brake, until_standstill=False)
