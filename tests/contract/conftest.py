import asyncio
import secrets

import pytest

from rca_runtime.accounts import GUEST
from rca_runtime.broker import start_broker
from rca_runtime.children import Children
from rca_runtime.connection import with_credentials


@pytest.fixture(scope="module")
def broker():
    children = Children()
    try:
        # As its guest, a service may use any area.
        url = asyncio.run(start_broker(children, guest_password=(password := secrets.token_hex())))
        yield with_credentials(url, GUEST, password)
    finally:
        children.stop()
