"""The safety monitor: compares the ground truth with what the services say and do.

It shares nothing with them but the topology, and keeps its own record of everything that it needs.
"""

from rca_lab.monitor.findings import Violation
from rca_lab.monitor.monitor import Monitor

__all__ = ["Monitor", "Violation"]
