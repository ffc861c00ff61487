"""Where trains are and which track is free: Hybrid Level 3, detection sections, or moving block.

It depends on rca_api, rca_topology and rca_core.
"""
