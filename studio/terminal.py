"""Speaking on standard error, and the statuses to exit with."""

import io
import os
import sys

BAD_INPUT, INTERRUPTED = 2, 130  # exit statuses


def prepare_streams() -> None:
    """Let any file's name be printed. Windows gives a pipe the system's code page, which lacks most letters."""
    is_utf8 = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            errors = "backslashreplace" if stream.errors == "strict" else stream.errors
            stream.reconfigure(encoding="utf-8" if is_utf8 else stream.encoding, errors=errors)


def say(message: object) -> None:
    """Print one line, whatever control characters a file's name or contents put into it."""
    print("secco:", "".join(letter if letter.isprintable() else " " for letter in str(message)), file=sys.stderr)
