"""The manual, in a window of its own. It needs no network."""

import re
from importlib import metadata
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QListWidgetItem, QTextBrowser, QWidget

from studio.widgets.basics import button, column, described, row

FIRST_PAGES = ("editor", "room", "voice", "score", "mix", "practice", "export", "models", "files", "projects")
PICTURE_WIDTH = 680
PATH_ROLE = Qt.ItemDataRole.UserRole


def manual_folder() -> Path:
    """A checkout's own, or the copy that was installed with the wheel."""
    checkout = Path(__file__).parents[2] / "docs"
    if (checkout / "editor.md").exists():
        return checkout
    installed = next(file for file in metadata.files("secco") or () if file.name == "editor.md")
    return Path(str(installed.locate())).resolve().parent


def _title(page: Path) -> str:
    return page.read_text("utf-8").partition("\n")[0].lstrip("# ")


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Qt would show a screenshot at its full size, wider than the page."""
        path = self.source().resolved(QUrl(name)).toLocalFile()
        if kind != QTextDocument.ResourceType.ImageResource.value or (image := QImage(path)).isNull():
            return super().loadResource(kind, name)
        if image.width() > (width := round(PICTURE_WIDTH * self.devicePixelRatioF())):  # Qt's own scaling is jagged
            image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(max(image.width() / PICTURE_WIDTH, 1))
        return image


class Manual(QDialog):
    def __init__(self, parent: QWidget, page: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Secco's manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text, self.contents, self.search = _Page(openLinks=False), QListWidget(), QLineEdit()
        self.text.document().setDocumentMargin(16)
        self.text.setAccessibleName("Page")
        self.search.setPlaceholderText("Search")
        described(self.contents, "Contents", "The manual's pages")
        described(self.search, "Search the manual", "List the pages that hold this text. Enter finds the next place")
        folder = manual_folder()
        places = {folder / f"{name}.md": place for place, name in enumerate(FIRST_PAGES)}
        for path in sorted(folder.rglob("*.md"), key=lambda path: (places.get(path, 99), len(path.parts), path.name)):
            item = QListWidgetItem(_title(path) if path.parent == folder else f"Method: {_title(path)}", self.contents)
            item.setData(PATH_ROLE, str(path))
        back = button("Back", "Return to the page before", self.text.backward)
        back.setAutoDefault(False)
        back.setEnabled(False)
        self.contents.setFixedWidth(240)
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = row(column(row(self.search, back), self.contents), self.text)
        layout.setStretch(1, 1)
        layout.setContentsMargins(12, 12, 12, 12)
        self.setLayout(layout)
        self.resize(QSize(1020, 660))
        self.text.backwardAvailable.connect(back.setEnabled)
        self.text.anchorClicked.connect(lambda link: self.follow(self.text.source().resolved(link)))
        self.text.sourceChanged.connect(self._mark_page)
        self.contents.itemClicked.connect(self._open_item)
        self.contents.itemActivated.connect(self._open_item)
        self.search.textChanged.connect(self._list_matches)
        self.search.returnPressed.connect(self._find_next)
        self.follow(QUrl.fromLocalFile(str(folder / f"{page}.md")))

    def follow(self, link: QUrl) -> None:
        if not link.isLocalFile():
            QDesktopServices.openUrl(link)
        elif link.path().endswith(".md") and Path(link.toLocalFile()).is_file():
            self.text.setSource(QUrl.fromLocalFile(link.toLocalFile()))
            self._scroll_to(link.fragment())

    def _scroll_to(self, anchor: str) -> None:
        """Qt gives a Markdown heading no anchor."""
        block = self.text.document().begin()
        while anchor and block.isValid():
            if (
                block.blockFormat().headingLevel()
                and re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-") == anchor
            ):
                self.text.moveCursor(QTextCursor.MoveOperation.End)  # so that the heading comes to the top
                self.text.setTextCursor(QTextCursor(block))
                return
            block = block.next()

    def _items(self) -> list[QListWidgetItem]:
        return [self.contents.item(number) for number in range(self.contents.count())]

    def _open_item(self, item: QListWidgetItem) -> None:
        self.follow(QUrl.fromLocalFile(item.data(PATH_ROLE)))
        self._find_next()

    def _mark_page(self, source: QUrl) -> None:
        for item in self._items():
            if Path(item.data(PATH_ROLE)) == Path(source.toLocalFile()):
                self.contents.setCurrentItem(item)

    def _list_matches(self, wanted: str) -> None:
        for item in self._items():
            item.setHidden(wanted.casefold() not in Path(item.data(PATH_ROLE)).read_text("utf-8").casefold())

    def _find_next(self) -> None:
        """On this page, or else from the top of the next that holds it."""
        if not (wanted := self.search.text()) or self.text.find(wanted):
            return
        items, here = self._items(), self.contents.currentRow()
        if onward := [item for item in items[here + 1 :] + items[: here + 1] if not item.isHidden()]:
            self.follow(QUrl.fromLocalFile(onward[0].data(PATH_ROLE)))
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(wanted)
