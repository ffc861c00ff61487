"""One service alone on a test rig, which stands in for its neighbours. The contract suites and replay run on it.

A `Target` is reached over gRPC and NATS, or is a core in this process. Nothing here knows a service's logic.
"""
