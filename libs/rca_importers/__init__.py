"""Other tools' layouts and timetables, turned into a scenario.

`importing` finds each file's format. A module of `formats` reads it into a `Survey`, which says only what the source
says; `builder` makes a layout of that; and the `Account` tells what was read, derived and left out.
It depends on rca_scenario and the libraries below it.
"""
