"""One module for each command, named after it, with a function `command` whose docstring is its help.

All are imported at every start, so each imports what it needs to do its work inside that function.
"""
