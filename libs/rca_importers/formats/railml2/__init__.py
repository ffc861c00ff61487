"""railML 2.x: tracks with their points and elements, rolling stock and timetables."""
