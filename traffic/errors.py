"""The errors that a user is meant to read."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches

__all__ = ["InputError", "RampmeterError", "RunError"]

FULL_DISK = errno.ENOSPC, errno.EDQUOT, errno.EFBIG  # no room, no quota, and a limit on a file's size


class RampmeterError(Exception):
    """An error whose message is complete without a traceback."""


class InputError(RampmeterError, ValueError):
    """Bad input. The message names the place, the cause and the cure. The command exits with 2."""


class RunError(RampmeterError, RuntimeError):
    """A run or a check failed although its input was good. The command exits with 1."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, or else all of them."""
    known = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), known, n=1)
    return f"did you mean {known[nearest[0]]}?" if nearest else f"choose from {', '.join(known.values())}"
