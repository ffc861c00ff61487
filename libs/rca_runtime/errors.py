"""What goes wrong in a live system."""


class LiveError(Exception):
    """A service or the broker has failed. Its text is for the user, and names which and how."""
