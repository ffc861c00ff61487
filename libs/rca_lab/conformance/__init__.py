"""The contract suites: cases as data files under cases/, and the kit that plays them against a service on the rig.

It judges only what the contract shows: journal entries, responses and state queries. See docs/conformance.md.
"""
