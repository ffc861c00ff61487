"""Gateways to equipment that speaks EULYNX or ETCS radio, and reference equipment for their far ends.

A gateway stands in for the object controller or the onboard. It runs that service's own core, found through
rca_runtime.registry, for all that is not behind it. Unlike a core it reads from sockets, so a run with outside
equipment cannot be repeated exactly. It depends on rca_eulynx, rca_etcs_radio and rca_runtime.
"""
