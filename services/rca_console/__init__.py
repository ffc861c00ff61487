"""The dispatcher's console: a web server that shows a live system, and passes commands on to its services.

It has no core. It runs beside the clock, reads the journal and the ground truth, and reaches every service through
its gRPC contract. It is found through the `rca.console` entry point, and may depend on any library but rca_cli.
"""
