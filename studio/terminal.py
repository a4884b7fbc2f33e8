"""Speaking on standard error, and the statuses to exit with."""

import sys

BAD_INPUT, INTERRUPTED = 2, 130  # exit statuses


def say(message: object) -> None:
    """Print one line, whatever control characters a file's name or contents put into it."""
    print("secco:", "".join(letter if letter.isprintable() else " " for letter in str(message)), file=sys.stderr)
