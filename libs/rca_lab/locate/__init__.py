"""The locator on a recorded GNSS log.

A log has no start position, balises or carrier phase. So `matching` first finds, with hindsight, the drivable path
that fits it best; `replay` then runs the train's own filter along that path.
"""
