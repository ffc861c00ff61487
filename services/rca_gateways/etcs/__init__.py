"""Trains behind ETCS radio messages."""
