"""The simulated dispatcher: answers alarms by the procedures, with the commands that a person would give.

It sees only the journal. It may depend on rca_api, rca_core and rca_topology.
"""
