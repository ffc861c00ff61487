"""Capacity studies: a line's minimum headway, and the VSS borders that a timetable needs."""
