"""OSRD's RailJSON: infrastructure, rolling stock and train schedules, each a file of its own."""
