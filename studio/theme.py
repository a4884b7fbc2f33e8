"""The look: dark and calm. Colour is never the only signal."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from string import Template

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPalette
from PySide6.QtWidgets import QApplication

CANVAS = "#0d1015"
WINDOW = "#171b22"
RAISED = "#232933"
LINE = "#343c4a"
TEXT = "#e4e8ee"
FAINT = "#98a2b3"
DISABLED = "#626c7c"
ACCENT = "#ffb454"
WARNING = "#ff7b72"
GOOD = "#7ee0a3"
WAVE = "#6fb3d9"
# Told apart with each common kind of colour blindness, and from the blue spectrogram behind them.
PARTS = ("#ffb454", "#7ee0a3", "#ff8fc7", "#f5ec6e", "#b9a0ff", "#ff7b5c", "#e8eef5", "#5fe0e0")
SPECTROGRAM = (CANVAS, "#131f38", "#1b3a63", "#256a92", "#58a9c2", "#d9f4f7")

ICON_PIXELS = (20, 40, 60)
ICONS = Path(str(files("resources") / "icons"))


def colour(name: str, opacity: float = 1.0) -> QColor:
    result = QColor(name)
    result.setAlphaF(opacity)
    return result


def part_colour(part: int) -> str:
    return PARTS[part % len(PARTS)]


@cache
def icon(name: str) -> QIcon:
    return QIcon(str(ICONS / f"{name}.svg"))


@cache
def action_icon(name: str) -> QIcon:
    """An icon that plainly fades when it is disabled. Qt's own fading hardly shows on a dark window."""
    made = QIcon()
    for size in ICON_PIXELS:
        picture = icon(name).pixmap(QSize(size, size), 1.0)
        made.addPixmap(picture)
        with QPainter(faded := picture.copy()) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
            painter.fillRect(faded.rect(), QColor(DISABLED))
        made.addPixmap(faded, QIcon.Mode.Disabled)
    return made


def small_font() -> QFont:
    font = QApplication.font()
    font.setPointSizeF(max(font.pointSizeF() * 0.85, 7.5))
    return font


def apply_theme(application: QApplication) -> None:
    role, palette = QPalette.ColorRole, QPalette(QColor(RAISED), QColor(WINDOW))
    for part in (role.WindowText, role.Text, role.ButtonText, role.ToolTipText):
        palette.setColor(part, QColor(TEXT))
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(DISABLED))
    for part, name in (
        (role.Base, CANVAS),
        (role.AlternateBase, WINDOW),
        (role.ToolTipBase, RAISED),
        (role.PlaceholderText, FAINT),
        (role.Highlight, ACCENT),
        (role.HighlightedText, CANVAS),
        (role.Link, ACCENT),
        (role.Accent, ACCENT),
    ):
        palette.setColor(part, QColor(name))
    application.setStyle("Fusion")
    application.setPalette(palette)
    names = {name: value for name, value in globals().items() if name.isupper()} | {"ICONS": ICONS.as_posix()}
    application.setStyleSheet(Template((files("resources") / "theme.qss").read_text("utf-8")).substitute(names))
    application.setWindowIcon(icon("secco"))
