"""EULYNX SCI-P and SCI-TDS: the telegrams and the connection handshake, without I/O. It depends on nothing.

The facts come from public implementations, not from the EULYNX documents: docs/eulynx.md names them.
"""
