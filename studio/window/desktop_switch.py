"""The switch that adds Secco to the desktop's menu, and takes it off again."""

from PySide6.QtCore import QObject

from studio import desktop_entry
from studio.jobs import APPLICATION
from studio.messages import describe
from studio.widgets.actions import action
from studio.workbench import Workbench


class DesktopSwitch(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        tip = "List Secco in the desktop's menu, and under Open with for recordings and projects"
        self.action = action(self, "Show in the &desktop's menu", tip, self._switch, checkable=True)
        self.action.setVisible(desktop_entry.IS_POSSIBLE)
        self.action.setChecked(desktop_entry.IS_POSSIBLE and desktop_entry.is_added())

    def _switch(self) -> None:
        is_wanted = self.action.isChecked()
        change = desktop_entry.add if is_wanted else desktop_entry.remove
        news = f"Secco is {'now' if is_wanted else 'no longer'} in the desktop's menu."
        self._bench.jobs.start(
            f"{APPLICATION}desktop",
            lambda progress: change(),
            lambda _: self._bench.messages.tell(news),
            failed=self._fail,
        )

    def _fail(self, error: Exception) -> None:
        self.action.setChecked(desktop_entry.is_added())
        self._bench.messages.warn(describe(error))
