"""The two hosts that run service cores, the clock, and the embedded broker.

It finds services through the `rca.services` entry points, and imports none.
"""
