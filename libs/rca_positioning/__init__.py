"""The filter that places a train on the track map, for the vehicle locator and for recorded logs alike.

It depends on rca_api and rca_topology.
"""
