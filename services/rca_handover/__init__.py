"""Hands trains over between areas of control, as the interface between two RBCs does.

On the network's journal it stands in for the object controller, track status and the safety logic, which each area has
for itself. It depends on rca_api, rca_topology, rca_core and rca_trackside.
"""
