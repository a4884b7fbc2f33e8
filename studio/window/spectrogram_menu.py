"""The View menu's choices of the spectrogram's range and resolution. They are remembered between runs."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup

from studio.tool import Menu
from studio.widgets.actions import action
from studio.workbench import Workbench

CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "range_db": (
        "How far below the loudest sound the picture goes. A wide range shows tails and noise",
        {range_db: f"Range of {range_db} dB" for range_db in (40, 60, 80, 100)},
    ),
    "window_scale": (
        "The picture can be sharp in time or in pitch, but not in both",
        {
            0.25: "Sharpest in time",
            0.5: "Sharper in time",
            1.0: "Balanced",
            2.0: "Sharper in pitch",
            4.0: "Sharpest in pitch",
        },
    ),
}


def spectrogram_menu(parent: QObject, bench: Workbench) -> Menu:
    spectrogram = bench.canvas.spectrogram
    menu: Menu = []

    def choose(field: str, value: Any) -> None:
        spectrogram.set_style(replace(spectrogram.style, **{field: value}))
        bench.settings.keep(f"spectrogram/{field}", str(value))

    for field, (tip, titles) in CHOICES.items():
        group = QActionGroup(parent)
        for value in titles:
            if str(value) == bench.settings.text(f"spectrogram/{field}"):
                spectrogram.style = replace(spectrogram.style, **{field: value})
        for value, title in titles.items():
            entry = group.addAction(action(parent, title, tip, partial(choose, field, value), checkable=True))
            entry.setChecked(value == getattr(spectrogram.style, field))
            menu.append(entry)
        menu.append(None)
    return menu[:-1]
