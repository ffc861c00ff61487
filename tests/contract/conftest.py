import asyncio

import pytest

from rca_runtime.broker import start_broker
from rca_runtime.children import Children


@pytest.fixture(scope="module")
def broker():
    children = Children()
    try:
        yield asyncio.run(start_broker(children))
    finally:
        children.stop()
