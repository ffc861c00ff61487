"""Drives points and derailers, and evaluates axle counters.

It depends on rca_api and rca_core.
"""
