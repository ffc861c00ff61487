"""A timetable as people keep one, in CSV or xlsx: a row for each stop of each train."""
