"""From a train's sensors to its position, speed and acceleration, with safe bounds.

It depends on rca_api, rca_core and rca_positioning, which holds the filter.
"""
