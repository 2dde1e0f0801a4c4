"""The few widgets that the panel is made of. All show text as it is, so that no label or message becomes markup."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import FreeCADGui
from PySide import QtCore, QtGui, QtWidgets

Action = Callable[[], object]


def label(text: str = "", *, bold: bool = False) -> Any:
    """Make a label that wraps, and whose text can be copied."""
    made = QtWidgets.QLabel(text, wordWrap=True, textFormat=QtCore.Qt.PlainText)
    made.setTextInteractionFlags(QtCore.Qt.TextSelectableByMouse)
    if bold:
        made.setStyleSheet("font-weight: bold")
    return made


def show_text(widget: Any, text: str) -> None:
    """Give a label its text, and hide it while it has none."""
    widget.setText(text)
    widget.setVisible(bool(text))


def button(text: str, action: Action) -> Any:
    """Make a button."""
    made = QtWidgets.QPushButton(text, autoDefault=False)
    made.clicked.connect(lambda: action())
    return made


def column(*items: Any) -> Any:
    """Stack widgets and layouts. None is a stretch."""
    return _filled(QtWidgets.QVBoxLayout(), items)


def row(*items: Any) -> Any:
    """Set widgets and layouts side by side. None is a stretch."""
    return _filled(QtWidgets.QHBoxLayout(), items)


def _filled(layout: Any, items: Sequence[Any]) -> Any:
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QtWidgets.QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


class Lines(QtWidgets.QTreeWidget):
    """A tree of lines that wrap."""

    def __init__(self) -> None:
        super().__init__(headerHidden=True, wordWrap=True, indentation=14, textElideMode=QtCore.Qt.ElideNone)
        self.setVerticalScrollMode(QtWidgets.QAbstractItemView.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOff)
        self.setItemDelegate(_Wrapping(self))
        self.header().sectionResized.connect(lambda *_: self.scheduleDelayedItemsLayout())

    def add(self, text: str, parent: Any = None, value: object = None) -> Any:
        """Add a line, with a value that `chosen` gives back."""
        item = QtWidgets.QTreeWidgetItem(parent or self, [text])
        item.setData(0, QtCore.Qt.UserRole, value)
        return item

    def chosen(self) -> Any:
        """Give the value of the selected line."""
        return next((item.data(0, QtCore.Qt.UserRole) for item in self.selectedItems()), None)


class _Wrapping(QtWidgets.QStyledItemDelegate):
    """Qt wraps a tree's text, but does not make its rows tall enough for that."""

    def sizeHint(self, option: Any, index: Any) -> Any:
        tree, depth, above = self.parent(), 1, index.parent()
        while above.isValid():
            depth, above = depth + 1, above.parent()
        width = tree.columnWidth(0) - depth * tree.indentation() - (36 if index.data(QtCore.Qt.DecorationRole) else 14)
        box = tree.fontMetrics().boundingRect(0, 0, max(width, 40), 0, QtCore.Qt.TextWordWrap, index.data())
        return QtCore.QSize(box.width(), box.height() + 8)


def chip(letter: str, colour: str, size: int = 32) -> Any:
    """Draw a class's letter on its colour."""
    picture = QtGui.QPixmap(size, size)
    picture.fill(QtCore.Qt.transparent)
    painter = QtGui.QPainter(picture)
    painter.setRenderHint(QtGui.QPainter.Antialiasing)
    painter.setPen(QtCore.Qt.NoPen)
    painter.setBrush(QtGui.QColor(colour))
    painter.drawRoundedRect(picture.rect(), size / 5, size / 5)
    font = painter.font()
    font.setBold(True)
    font.setPixelSize(size * 3 // 4)
    painter.setFont(font)
    painter.setPen(QtGui.QColor("#1c2430"))
    painter.drawText(picture.rect(), QtCore.Qt.AlignCenter, letter)
    painter.end()
    return QtGui.QIcon(picture)


def ask(text: str, choices: Mapping[str, Action | None]) -> Any:
    """Put a question in front of the window. The last choice is also Escape's. A running macro is not held up."""
    box = QtWidgets.QMessageBox(FreeCADGui.getMainWindow(), windowTitle="partrev", textFormat=QtCore.Qt.PlainText)
    box.setText(text)
    actions = {box.addButton(words, QtWidgets.QMessageBox.ActionRole): action for words, action in choices.items()}
    box.setEscapeButton(list(actions)[-1])

    def finished() -> None:
        box.deleteLater()
        if action := actions.get(box.clickedButton()):
            action()

    box.finished.connect(lambda _: finished())
    box.open()
    return box


def ask_text(question: str, done: Callable[[str], object]) -> None:
    """Ask for one line of text."""
    dialog = QtWidgets.QInputDialog(FreeCADGui.getMainWindow(), windowTitle="partrev")
    dialog.setLabelText(f"<p>{html.escape(question)}</p>")
    dialog.textValueSelected.connect(lambda text: done(text.strip()))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def ask_path(title: str, done: Callable[[str], object], *, folder: bool = True, start: str = "") -> None:
    """Ask for a folder, or else for a file."""
    dialog = QtWidgets.QFileDialog(FreeCADGui.getMainWindow(), title, start)
    dialog.setFileMode(QtWidgets.QFileDialog.Directory if folder else QtWidgets.QFileDialog.ExistingFile)
    dialog.fileSelected.connect(done)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def who_and_when(revision: Mapping[str, Any], time: str = "") -> str:
    """Give a revision's author, without the address, and its time or another, by this computer's clock."""
    when = QtCore.QDateTime.fromString(time or revision["time"], QtCore.Qt.ISODate).toLocalTime()
    return f"{name_of(revision['author'])}, {when.toString('yyyy-MM-dd hh:mm')}"


def name_of(author: str) -> str:
    """Give an author's name without the address."""
    return author.partition(" <")[0]


def subject(revision: Mapping[str, Any]) -> str:
    """Give the first line of a revision's message."""
    return str(revision["message"].partition("\n")[0])
