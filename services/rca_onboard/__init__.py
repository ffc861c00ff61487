"""Each train's ETCS session, position reports, brake supervision and automatic driving.

It depends on rca_api, rca_topology, rca_core and rca_braking.
"""
