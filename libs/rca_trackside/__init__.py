"""The operating state as the journal shows it, for the safety logic and plan execution, which each keep their own.

It depends on rca_api, rca_topology and rca_core.
"""
