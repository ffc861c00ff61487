"""The simulated train, for an outside on-board unit: odometry out and brake commands in, as lines of JSON.

The train's own driver goes by the authorities that the unit has acknowledged, as a driver goes by its display. The
driver also takes the dispatcher's spoken orders. The unit's brake command overrules the driver.
"""

import json
from dataclasses import asdict
from typing import Any

from google.protobuf.message import Message

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, LifeSign
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_gateways.etcs.vehicle import Vehicle
from rca_gateways.wires.wire import Signal, Wire

BRAKES = ("none", "service", "emergency")
INTEGRITIES = {
    pb.INTEGRITY_CONFIRMED: "confirmed",
    pb.INTEGRITY_CONFIRMED_BY_DRIVER: "confirmed by driver",
    pb.INTEGRITY_LOST: "lost",
}


class Cab:
    def __init__(self, vehicle: Vehicle, wire: Wire | None) -> None:
        self._vehicle = vehicle
        self._wire = wire
        self._emit, vehicle.emit = vehicle.emit, self._overrule
        self._drivers_order: pb.DriveOrder | None = None
        self._brake = "none"
        self._shown = 0
        """The number of the authority that the driver goes by."""
        self._mission_over = False
        if wire:
            wire.restart()

    def follow(self, entry: Message, held: Authority, now_ms: int, *, in_contact: bool) -> None:
        vehicle = self._vehicle
        if held.number > self._shown:
            self._shown, fresh = held.number, Authority.FromString(held.SerializeToString())
            fresh.time_ms = now_ms
            vehicle.tell(fresh)
        if isinstance(entry, LifeSign) and in_contact:
            vehicle.tell(entry)
        elif isinstance(entry, LifeSign) and vehicle.fix:
            self._order()  # After a restart of the gateway, the journal may hold another order.
        self._mission_over |= any(isinstance(said, pb.EndOfMission) for said in vehicle.said)
        vehicle.said.clear()
        if isinstance(entry, Fixes) and self._wire and vehicle.fix:
            self._wire.send(json.dumps(self._odometry(vehicle.fix.travelled_mm)).encode())

    def obey(self, order: Authority) -> None:
        self._shown = max(self._shown, order.number)
        self._vehicle.tell(order)

    def listen(self, now_ms: int) -> None:
        """Without its connection the unit cannot brake the train, so the train is braked for it."""
        if not self._wire:
            return
        for item in self._wire.poll(now_ms):
            if isinstance(item, Signal):
                self._set_brake("none" if item is Signal.OPENED else "emergency")
            elif brake := _read_brake(item):
                self._set_brake(brake)
            elif item.strip():
                expected = f'{{"brake": B}}, where B is one of {", ".join(BRAKES)}'
                self._wire.witness.note(f"the cab got {item[:60]!r}; expected {expected}", fault=True)
                self._set_brake("emergency")

    def _odometry(self, travelled_mm: int) -> dict[str, Any]:
        vehicle, position = self._vehicle, self._vehicle.position()
        return {
            "time_ms": vehicle.fix_ms,
            "travelled_mm": travelled_mm,
            "position": position and asdict(position),
            "length_mm": vehicle.train.type.length_mm,
            "integrity": INTEGRITIES.get(vehicle.report.integrity, "unknown"),
            "staff_responsible": vehicle.report.mode == pb.MODE_STAFF_RESPONSIBLE,
            "mission_over": self._mission_over,
        }

    def _overrule(self, entry: Message) -> None:
        if isinstance(entry, pb.DriveOrders):
            self._drivers_order = entry.orders[-1]
            self._order()
        else:
            self._emit(entry)

    def _set_brake(self, brake: str) -> None:
        if brake != self._brake:
            self._brake = brake
            if self._vehicle.fix:
                self._order()

    def _order(self) -> None:
        name, moving = self._vehicle.train.id, self._vehicle.train.start_speed_mps
        order = self._drivers_order or pb.DriveOrder(train_id=name, brake=0 if moving else 1)
        if self._brake != "none":
            order = pb.DriveOrder(train_id=name, brake=1, emergency=order.emergency or self._brake == "emergency")
        self._emit(pb.DriveOrders(orders=[order]))


def _read_brake(line: bytes) -> str | None:
    try:
        command = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return str(command["brake"]) if isinstance(command, dict) and command.get("brake") in BRAKES else None
