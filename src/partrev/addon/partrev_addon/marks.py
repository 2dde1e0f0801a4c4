"""Colours in FreeCAD's tree and 3D view. They lie over FreeCAD's own, so that no document is altered."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui, QtWidgets

from .widgets import chip

_NAME_COLUMN = 2  # of FreeCAD's tree, which holds each object's internal name, shown or not


class TreeMarks:
    """The class of each changed object, on its row in each of FreeCAD's trees."""

    def __init__(self) -> None:
        self.document = ""  # by its label
        self.marks: dict[str, tuple[str, str, bool]] = {}  # by name: the class, its colour, and whether it only follows

    def show(self, document: str, marks: dict[str, tuple[str, str, bool]]) -> None:
        """Mark these objects of a document, and no others."""
        self.document, self.marks = document, marks
        for glass in self._glasses:
            glass.cover()

    @cached_property
    def _glasses(self) -> list["_Glass"]:
        """It looks in no other panel, since PySide can crash on having seen a widget that FreeCAD later deletes."""
        docks = (FreeCADGui.getMainWindow().findChild(QtWidgets.QDockWidget, name) for name in ("Model", "Tree view"))
        return [_Glass(tree, self) for dock in docks if dock and (tree := dock.findChild(QtWidgets.QTreeWidget))]


class _Glass(QtWidgets.QWidget):
    """A clear sheet over a tree's rows."""

    def __init__(self, tree: Any, marks: TreeMarks) -> None:
        super().__init__(tree)
        self._marks = marks
        self.setAttribute(QtCore.Qt.WA_TransparentForMouseEvents)
        tree.verticalScrollBar().valueChanged.connect(lambda _: self.update())

    def cover(self) -> None:
        self.setGeometry(0, 0, 4000, 4000)  # the tree cuts it to size
        self.setVisible(bool(self._marks.marks))
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter, inner = QtGui.QPainter(self), self.parent().viewport().geometry()
        painter.setClipRect(inner)
        for box, (letter, colour, follows) in self.rows():
            box = QtCore.QRect(inner.left(), inner.top() + box.top(), inner.width(), box.height())
            tint = QtGui.QColor(colour)
            tint.setAlpha(35 if follows else 80)
            painter.fillRect(box, tint)
            painter.setOpacity(0.5 if follows else 1)
            chip(letter, colour).paint(painter, QtCore.QRect(box.right() - 20, box.center().y() - 7, 16, 16))
            painter.setOpacity(1)
        painter.end()

    def rows(self) -> Iterator[tuple[Any, tuple[str, str, bool]]]:
        """Yield the place and mark of each marked row that is in sight."""
        tree = self.parent()
        index = tree.indexAt(QtCore.QPoint(1, 1))
        while index.isValid() and (box := tree.visualRect(index)).top() < tree.height():
            if mark := self._marks.marks.get(index.siblingAtColumn(_NAME_COLUMN).data()):
                top = index
                while top.parent().isValid():
                    top = top.parent()
                # Beneath a link are another document's objects, which may have the same names.
                if top.data() == self._marks.document and not _is_beneath_a_link(index):
                    yield box, mark
            index = tree.indexBelow(index)


def _is_beneath_a_link(index: Any) -> bool:
    document, above = FreeCAD.ActiveDocument, index.parent()
    while document and above.parent().isValid():
        holder = document.getObject(above.siblingAtColumn(_NAME_COLUMN).data() or "")
        if holder and holder.getLinkedObject().Document != document:
            return True
        above = above.parent()
    return False


def views_of(name: str) -> list[Any]:
    """List a document's 3D views. One that has been closed has none."""
    is_open = name in FreeCAD.listDocuments()
    return list(FreeCADGui.getDocument(name).mdiViewsOfType("Gui::View3DInventor")) if is_open else []


class Overlay:
    """The changed faces and the ghost of the old shape, in a document's 3D views."""

    def __init__(self) -> None:
        self.node: Any = None
        self._scenes: list[Any] = []

    def show(self, name: str, inventor: str) -> None:
        """Draw this Open Inventor text, in place of what was drawn before."""
        from pivy import coin

        self.clear()
        if not inventor:
            return
        source = coin.SoInput()
        source.setBuffer(inventor)
        self.node = coin.SoDB.readAll(source)
        self._scenes = [each.getSceneGraph() for each in views_of(name)]
        for scene in self._scenes:
            scene.ref()  # its view may be closed first
            scene.addChild(self.node)

    def clear(self) -> None:
        """Take it out of the views."""
        for scene in self._scenes:
            if scene.findChild(self.node) >= 0:
                scene.removeChild(self.node)
            scene.unref()
        self.node, self._scenes = None, []
