import pytest
from tests.unit.runtime.rig import Rig


@pytest.fixture
async def bare_rig(tmp_path):
    async with Rig(tmp_path) as rig:
        yield rig


@pytest.fixture
async def rig(bare_rig):
    await bare_rig.start_broker()
    await bare_rig.connect()
    return bare_rig
