"""Recorded journals: the file, saving a run from a broker, and replay through one service at a time."""
