"""Where a window's controls lie."""

from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QSlider,
    QTabBar,
    QWidget,
)

from studio.canvas.surface import Surface

KINDS = (QAbstractButton, QAbstractItemView, QAbstractSpinBox, QComboBox, QLineEdit, QSlider, QTabBar, Surface)


def controls_in(parent):
    return [
        widget
        for widget in parent.findChildren(QWidget)
        if isinstance(widget, KINDS)
        and widget.isVisible()
        and widget.window() is parent.window()
        and not isinstance(widget.parent(), KINDS)
    ]


def places_in(parent):
    for _ in range(8):  # a change of layout rises through the parents a step at a time
        QApplication.sendPostedEvents()
    window = parent.window()
    return {widget: QRect(widget.mapTo(window, QPoint()), widget.size()) for widget in controls_in(parent)}


def moved(before, after):
    """The names of the controls that are there both times, but not in the same place."""
    return [
        f"{widget.accessibleName() or type(widget).__name__}: {place.getRect()} to {after[widget].getRect()}"
        for widget, place in before.items()
        if after.get(widget, place) != place
    ]
