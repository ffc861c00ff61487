"""The layout and scenario files, what is derived from them, their checks, and the built-in examples.

`load` reads a file into the models of `rca_scenario.model`; `build` turns those into a run. It depends on rca_api,
rca_topology, rca_core and rca_braking.
"""
