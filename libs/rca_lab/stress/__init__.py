"""Seeded fault runs: from a seed a layout, traffic, a mode and faults, and from a failure a small scenario."""
