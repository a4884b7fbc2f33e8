"""The switch between the two modes, and the buttons that choose what the mouse does."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QPixmap
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from studio import theme
from studio.voice.controller import Mode
from studio.widgets.basics import icon_button

ROWS, ICON_PIXELS = 2, 20
_SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" width="60" height="60" fill="none" stroke="{colour}"'
    ' stroke-width="1.8" stroke-linecap="round" stroke-linejoin="round"><path d="{path}"/></svg>'
)


def drawn_icon(path: str, mode: Mode) -> QIcon:
    """Return an icon that takes its mode's colour while it is checked."""
    icon = QIcon()
    for colour, state in ((theme.TEXT, QIcon.State.Off), (mode.colour, QIcon.State.On)):
        picture = QPixmap()
        picture.loadFromData(_SVG.format(colour=colour, path=path).encode())
        icon.addPixmap(picture, QIcon.Mode.Normal, state)
    return icon


def tint(widget: QWidget, mode: Mode) -> None:
    """Give the checked buttons in a widget their mode's colour."""
    fill = theme.colour(mode.colour, 0.2).name(QColor.NameFormat.HexArgb)
    widget.setStyleSheet(f"QAbstractButton:checked {{ background: {fill}; border-color: {mode.colour}; }}")


class Palette(QWidget):
    def __init__(self, actions: Sequence[QAction], mode: Mode) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setSpacing(2)
        grid.setContentsMargins(0, 0, 0, 0)
        for number, action in enumerate(actions):
            button = icon_button(action)
            button.setAccessibleName(f"{action.iconText()} pointer")
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setIconSize(QSize(ICON_PIXELS, ICON_PIXELS))
            button.setFont(theme.small_font())
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(button, *divmod(number, -(-len(actions) // ROWS)))
        tint(self, mode)
