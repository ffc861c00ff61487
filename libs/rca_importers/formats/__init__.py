"""One module or package for each format. Each reads its files into a survey and a timetable."""
