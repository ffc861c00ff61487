"""A core as a live service on the test's own event loop."""

import asyncio
from contextlib import asynccontextmanager
from uuid import uuid4

from rca_lab.rig.placement import Placement
from rca_runtime.children import Children
from rca_runtime.service import serve
from rca_runtime.waiting import cancel


@asynccontextmanager
async def serving(service, broker, core=None, timeout_s=60, area=None):
    """Gives the placement by which the rig finds it."""
    area, ports, ready = area or uuid4().hex, Children(), asyncio.get_running_loop().create_future()
    desk = ports.reserve_address()
    options = {"listen": "127.0.0.1:0", "area": area, "peers": {"safety-logic": desk}, "on_ready": ready.set_result}
    task = asyncio.create_task(serve(service, nats_url=broker, core=core, **options))
    try:
        await asyncio.wait([task, ready], return_when=asyncio.FIRST_COMPLETED)
        yield Placement(target=ready.result(), nats_url=broker, area=area, listen=desk, timeout_s=timeout_s)
    finally:
        await cancel(task)
        ports.stop()
