"""Event traces: timed TTD reports, position reports and authorities, played through track status by its contract."""
