"""The APS of RCA.Doc.62: DPS groups, movement permissions, risk paths and movement authorities.

It depends on rca_api, rca_topology, rca_core and rca_trackside.
"""
