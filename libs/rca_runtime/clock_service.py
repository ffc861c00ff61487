"""The clock's controls over gRPC."""

from rca_api.journal.v1 import journal_pb2 as pb
from rca_runtime.adapter import Calls, Context
from rca_runtime.clock import Clock


def clock_calls(clock: Clock) -> Calls:
    async def get_clock(request: pb.GetClockRequest, context: Context) -> pb.GetClockResponse:
        return pb.GetClockResponse(clock=clock.state())

    async def pause(request: pb.PauseRequest, context: Context) -> pb.PauseResponse:
        await clock.pause()
        return pb.PauseResponse(clock=clock.state())

    async def resume(request: pb.ResumeRequest, context: Context) -> pb.ResumeResponse:
        clock.resume()
        return pb.ResumeResponse(clock=clock.state())

    async def step(request: pb.StepRequest, context: Context) -> pb.StepResponse:
        await clock.step(request.ticks or 1)
        return pb.StepResponse(clock=clock.state())

    async def set_speed(request: pb.SetSpeedRequest, context: Context) -> pb.SetSpeedResponse:
        clock.set_speed(request.speed if request.HasField("speed") else None)
        return pb.SetSpeedResponse(clock=clock.state())

    return {
        pb.DESCRIPTOR.services_by_name["ClockService"]: {
            "GetClock": get_clock,
            "Pause": pause,
            "Resume": resume,
            "Step": step,
            "SetSpeed": set_speed,
        }
    }
