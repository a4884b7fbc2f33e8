"""The menu bar, in which every action can be found with its shortcut."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeyEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu

from engine import VERSION
from studio.formatting import as_caption
from studio.tool import Menu
from studio.widgets import dialogs
from studio.widgets.actions import action, switch_keys
from studio.window import utility_windows
from studio.window.actions import Actions
from studio.window.batch_dialog import show_batch_dialog
from studio.window.manual import Manual
from studio.window.side_panel import SidePanel, actions_in, usual_context
from studio.window.spectrogram_menu import spectrogram_menu
from studio.workbench import Workbench

ALWAYS_ENABLED, FOR_LISTENING = ("&File", "&Help"), ("&Edit", "Vie&w", "&Play")


class Menus(QObject):
    escaped = Signal()  # Esc found nothing else to give up

    def __init__(
        self,
        window: QMainWindow,
        bench: Workbench,
        actions: Actions,
        side: SidePanel,
        open_path: Callable[[Path], None],
    ) -> None:
        super().__init__(window)
        self._bench, self._side, self._open_path = bench, side, open_path
        self.recent, self.outputs = QMenu("Open &recent", window), QMenu("&Output", window)
        own = self._own_menus(window, actions)
        for menu in own.values():
            for each in actions_in(menu):
                each.setShortcutContext(usual_context(each))
                if each.shortcutContext() != Qt.ShortcutContext.WindowShortcut:
                    bench.canvas.addAction(each)
        self._own_actions = [each for menu in own.values() for each in actions_in(menu)]
        application = QApplication.instance()
        if window.menuBar().isNativeMenuBar() and isinstance(application, QApplication):
            application.focusChanged.connect(self._follow_focus)
            side.changed.connect(self._follow_focus)
        help_menu = {"&Help": own.pop("&Help")}
        tool_menus = {f"&{tool.name}": tool.menu for tool in side.tools}
        self.by_title = {title: window.menuBar().addMenu(title) for title in own | tool_menus | help_menu}
        for title, entries in (own | tool_menus | help_menu).items():
            _fill(self.by_title[title], entries)
        for tool in side.tools:
            self.by_title[f"&{tool.name}"].triggered.connect(lambda _, tool=tool: side.open(tool))
        self.by_title["&File"].insertMenu(actions.open_demo, self.recent)
        self.by_title["&Play"].addMenu(self.outputs)
        self.by_title["&Play"].aboutToShow.connect(bench.player.look_for_devices)
        self.recent.aboutToShow.connect(self._list_recent)
        self.outputs.aboutToShow.connect(self._list_outputs)
        bench.document.opened.connect(self._enable)
        self._enable()
        for widget in (window.menuBar(), *window.menuBar().findChildren(QMenu), self.recent, self.outputs):
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """While the menus have the keyboard, a letter picks an entry. Qt would take it for any tool's shortcut."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            event.setAccepted(not event.modifiers() & Qt.KeyboardModifier.ControlModifier)
            return True
        return False

    def _own_menus(self, window: QMainWindow, a: Actions) -> dict[str, Menu]:
        make, bench = partial(action, self), self._bench
        self.original = make(
            "Hear the ori&ginal\tHold O", "Hear the recording as it was", self._toggle_original, checkable=True
        )
        bench.monitoring.monitor_changed.connect(lambda: self.original.setChecked(bench.monitoring.is_holding_original))
        self.cache = make(
            "Analysis &cache…",
            "See, limit or clear the kept analyses",
            partial(utility_windows.show_cache, window, bench),
        )
        self.history = make(
            "Undo &history…", "List every step", partial(utility_windows.show_history, window, bench), "Ctrl+Shift+H"
        )
        self.shortcuts = make(
            "&Shortcuts", "List the keys", lambda: utility_windows.show_shortcuts(window, self.by_title), "F2"
        )
        escape = make("Select &nothing", "Give up a drag, the chosen notes or the selection", self._escape, "Esc")
        leave = make("&Quit", "Close Secco", window.close, "Ctrl+Q")
        leave.setMenuRole(QAction.MenuRole.QuitRole)
        tools: Menu = [
            make(tool.name, f"Open the {tool.name} tool", partial(self._side.open, tool), f"Ctrl+{number}")
            for number, tool in enumerate(self._side.tools, 1)
        ]
        zooms: Menu = [a.zoom_in, a.zoom_out, a.zoom_pitch_in, a.zoom_pitch_out, a.zoom_to_selection, a.zoom_to_fit]
        moves: Menu = [a.go_to_start, a.go_to_end, a.skip_back, a.skip_on]
        tip = "Keep these settings under a name, or run them over many files"
        batch = make("Presets and &batches…", tip, partial(show_batch_dialog, window, bench), "Ctrl+Shift+B")
        writes: Menu = [a.save, a.save_as, None, a.export, a.export_selection, batch]
        return {
            "&File": [a.open, a.open_demo, None, *writes, None, self.cache, None, leave],
            "&Edit": [a.undo, a.redo, self.history, None, a.select_all, a.select_from, a.select_to, escape],
            "Vie&w": [
                *tools,
                None,
                *zooms,
                None,
                *a.scrolls,
                a.follow,
                None,
                ("&Spectrogram", spectrogram_menu(self, bench)),
            ],
            "&Play": [a.play, a.play_selection, a.loop, self.original, None, *moves, None],
            "Pr&actice": a.practice.menu,
            "&Help": [
                make("&Manual", "Open the manual at this tool's page", partial(self._show_manual, window), "F1"),
                self.shortcuts,
                make("&About Secco", "Show the version", _show_about),
            ],
        }

    def _follow_focus(self) -> None:
        """A native menu bar ignores a shortcut's context, and would take the arrows from every slider and list."""
        canvas, focus, tool = self._bench.canvas, QApplication.focusWidget(), self._side.current
        is_on_canvas = focus is not None and (focus is canvas or canvas.isAncestorOf(focus))
        for each in [*self._own_actions, *actions_in(tool.menu if tool else [])]:
            if each.shortcutContext() != Qt.ShortcutContext.WindowShortcut:
                switch_keys(each, on=is_on_canvas)

    def _show_manual(self, window: QMainWindow) -> None:
        tool = self._side.current if self._bench.document.is_open else None
        Manual(window, tool.name.lower() if tool else "editor").show()

    def _enable(self) -> None:
        document = self._bench.document
        for title, menu in self.by_title.items():
            is_usable = document.has_sound if title in FOR_LISTENING else document.is_open
            menu.menuAction().setEnabled(title in ALWAYS_ENABLED or is_usable)

    def _escape(self) -> None:
        tool = self._side.current
        if not self._bench.canvas.cancel_gesture() and not (tool and tool.escape()):
            if self._bench.document.selection is None:
                self.escaped.emit()
            self._bench.document.select(None)
        self._bench.canvas.setFocus()

    def _toggle_original(self) -> None:
        self._bench.monitoring.hold_original(self.original.isChecked())

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._bench.settings.recent:
            self.recent.addAction(action(self.recent, as_caption(path.name), "", partial(self._open_path, path)))
            self.recent.actions()[-1].setStatusTip(str(path))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _list_outputs(self) -> None:
        player, group = self._bench.player, QActionGroup(self.outputs)
        self.outputs.clear()
        for name in dict.fromkeys(["", *player.devices, player.device]):
            title = as_caption(name) or "The system's default"
            entry = action(
                self.outputs, title, "Play through this device", partial(self._use_output, name), checkable=True
            )
            entry.setChecked(name == player.device)
            self.outputs.addAction(group.addAction(entry))

    def _use_output(self, name: str) -> None:
        self._bench.player.set_device(name)
        self._bench.settings.keep("device", name)


def _fill(menu: QMenu, entries: Menu) -> None:
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, tuple):
            _fill(menu.addMenu(entry[0]), entry[1])
        else:
            menu.addAction(entry)


def _show_about() -> None:
    detail = "Changes a finished recording: its room, its sung notes and its balance. Free software, under the GPL 3."
    dialogs.ask(f"Secco {VERSION}", detail, ["Close"], default="Close", escape="Close")
