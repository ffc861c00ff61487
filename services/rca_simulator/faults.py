"""The faults that are in force."""

from typing import TypeAlias

from rca_api.simulator.v1 import simulator_pb2 as pb

Kind: TypeAlias = "pb.FaultKind.ValueType"

TYPICAL_VALUES = {
    pb.FAULT_KIND_RADIO_DELAY: 3.0,
    pb.FAULT_KIND_RUNAWAY: 15.0,
    pb.FAULT_KIND_WHEEL_SLIP: 10.0,
    pb.FAULT_KIND_GNSS_MULTIPATH: 30.0,
    pb.FAULT_KIND_ACCELEROMETER_BIAS: 0.3,
    pb.FAULT_KIND_RADIO_ECHO: 5.0,
    pb.FAULT_KIND_SHADOW_TRAIN: 20.0,
    pb.FAULT_KIND_ROLL_BACK: 50.0,
}


class Faults:
    def __init__(self) -> None:
        self._values: dict[tuple[Kind, str], float] = {}
        self._ends_ms: dict[tuple[Kind, str], int] = {}

    def __bool__(self) -> bool:
        return bool(self._values)

    def value(self, kind: Kind, target: str) -> float | None:
        """The size of a fault, in the unit that its kind states; None while it is not in force."""
        return self._values.get((kind, target))

    def has(self, kind: Kind, target: str) -> bool:
        return (kind, target) in self._values

    def begin(self, request: pb.InjectFaultRequest, now_ms: int) -> None:
        key = (request.kind, request.target_id)
        self._values[key] = request.value if request.HasField("value") else TYPICAL_VALUES.get(request.kind, 0.0)
        self._ends_ms.pop(key, None)
        if request.HasField("duration_ms"):
            self._ends_ms[key] = now_ms + request.duration_ms

    def expire(self, now_ms: int) -> list[tuple[Kind, str]]:
        """Ends the faults whose time is up, and returns them."""
        over = [key for key, end_ms in self._ends_ms.items() if end_ms <= now_ms]
        for key in over:
            del self._values[key], self._ends_ms[key]
        return over
