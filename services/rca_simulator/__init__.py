"""The physical world: trains, point machines, axle counters, sensors, radio and faults.

It depends on rca_api, rca_topology, rca_core and rca_braking.
"""
