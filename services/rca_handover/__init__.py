"""Hands trains over between areas of control."""
