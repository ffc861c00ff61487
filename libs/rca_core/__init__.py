"""What every service's core is built on. It depends on rca_api and rca_topology."""

from rca_core.core import Core, handles
from rca_core.railway import Railway

__all__ = ["Core", "Railway", "handles"]
