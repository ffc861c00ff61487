"""Unusable input."""

from collections.abc import Iterable
from difflib import get_close_matches

Place = tuple[str | int, ...]
"""Keys and list indices from a file's root."""


class InputError(Exception):
    """Its text is for the user, and names the file, the place and the cause. The command exits with status 2."""


class Mistake(InputError):
    """Something wrong at a place in a scenario. `Source.locating` adds the file and line."""

    def __init__(self, place: Place, message: str) -> None:
        super().__init__(f"{field_name(place)}: {message}" if place else message)
        self.place = place
        self.message = message


def field_name(place: Place) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place).lstrip(".")


def suggestion(given: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or all of them if they are few."""
    names = list(known)
    by_lower = {name.lower(): name for name in names}
    if close := get_close_matches(given.lower(), by_lower, n=1):
        return f"; did you mean {by_lower[close[0]]!r}?"
    return f"; expected one of {', '.join(names)}" if 0 < len(names) <= 12 else ""
