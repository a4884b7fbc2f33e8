"""Times, counts and untrusted names as the user reads them."""

from html import escape


def clock(time_s: float, decimals: int = 1) -> str:
    """Return a time as 1:02.5, with hours once there are any."""
    minutes, seconds = divmod(round(time_s, decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{seconds:0{2 + decimals + bool(decimals)}.{decimals}f}"
    return f"{hours}:{minutes:02}:{tail}" if hours else f"{minutes}:{tail}"


def count_of_notes(count: int) -> str:
    return "1 note" if count == 1 else f"{count:,} notes"


def as_tooltip(text: str) -> str:
    """A tooltip guesses whether it is HTML, so a name from a file is escaped and marked as such."""
    return f"<qt>{escape(text)}</qt>"


def as_caption(text: str) -> str:
    """On a button or in a menu, a single & would mark a shortcut and a tab would start one."""
    return " ".join(text.replace("&", "&&").split())
