"""Three tiny cores that use every way out of a host: events, ground truth, responses and commands."""

from rca_api.journal.v1.journal_pb2 import Configuration, Settings, Tick
from rca_api.plan_execution.v1 import plan_execution_pb2 as plan
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_core import Core, handles

TICK_MS = 200


def configuration(name="toy"):
    return Configuration(name=name, start_ms=-1000, settings=Settings(tick_ms=TICK_MS))


def fault(request_id, target="T1"):
    return simulator.InjectFaultRequest(request_id=request_id, target_id=target)


class Simulator(Core):
    def __init__(self, configuration):
        super().__init__(configuration)
        self.faulty = []

    def state(self):
        vehicles = [simulator.Vehicle(id=name) for name in self.faulty]
        return simulator.GetStateResponse(truth=simulator.GroundTruth(time_ms=self.now_ms, vehicles=vehicles))

    @handles
    def tick(self, tick: Tick) -> None:
        self.emit(simulator.GroundTruth(time_ms=tick.time_ms))
        self.emit(SensorReadings(time_ms=tick.time_ms))

    @handles
    def inject(self, request: simulator.InjectFaultRequest) -> simulator.InjectFaultResponse:
        self.emit(simulator.RadioCoverage(train_id=request.target_id))
        if request.target_id == "bomb":
            raise ZeroDivisionError("the toy broke")
        self.faulty.append(request.target_id)
        return simulator.InjectFaultResponse()


class PlanExecution(Core):
    def state(self):
        return plan.GetStateResponse()

    @handles
    def ask(self, readings: SensorReadings) -> None:
        for train in ("granted", "refused"):
            permission = safety.Permission(train_id=train)
            self.emit(safety.SetPermissionRequest(request_id=f"{train}@{readings.time_ms}", permission=permission))

    @handles
    def hear(self, response: safety.SetPermissionResponse) -> None:
        self.emit(plan.TrainWaiting(train_id=response.train_id, reason=response.request_id))


class SafetyLogic(Core):
    def state(self):
        return safety.GetStateResponse()

    @handles
    def decide(self, request: safety.SetPermissionRequest) -> safety.SetPermissionResponse:
        train = request.permission.train_id
        if train == "granted":
            self.emit(safety.Authority(train_id=train))
            return safety.SetPermissionResponse(train_id=train)
        code = safety.PERMISSION_REJECT_CODE_SEARCH_LIMIT_REACHED
        return safety.SetPermissionResponse(train_id=train, reject_code=code, reason="too far")


CORES = {"simulator": Simulator, "safety-logic": SafetyLogic, "plan-execution": PlanExecution}


class Keepsake(Core):
    """The core in tests/data/snapshots/format-1.snapshot."""

    state_version = "1"

    def __init__(self, configuration):
        super().__init__(configuration)
        self.name = configuration.name
        self.ticks = []

    def state(self):
        return Tick(time_ms=self.now_ms)

    @handles
    def tick(self, tick: Tick) -> None:
        self.ticks.append(tick)
