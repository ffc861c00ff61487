"""Turns the timetable into requests. It is untrusted: no fault here may cause an accident.

It depends on rca_api, rca_topology, rca_core, rca_braking and rca_trackside.
"""
