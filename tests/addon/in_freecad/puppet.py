"""Runs in FreeCAD's window: does what tests/addon/window.py sends, with these functions as a user's hands and eyes."""

import ast
import json
import os
import socket
import sys
import time
import traceback

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtWidgets
from PySide6.QtTest import QTest

LINE = socket.socket(fileno=int(os.environ["PUPPET"]))
LINE.set_inheritable(False)
STREAM = LINE.makefile("rw")


def pump(seconds=0.0):
    """Let the window work."""
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)


def until(test, seconds=60):
    """Let the window work until a test holds, and give its value."""
    end = time.monotonic() + seconds
    while not (value := test()):
        if time.monotonic() > end:
            raise TimeoutError(f"still waiting, with {texts(front())}")
        pump(0.005)
    return value


def addon():
    return until(lambda: sys.modules["partrev_addon.window"].WINDOW)


def panel():
    return addon().panel


def settle():
    """Wait until the panel has all of its answers."""
    pump(0.02)
    until(lambda: addon().is_idle)


def front():
    """The dialog in front, or else the whole window."""
    return QtWidgets.QApplication.activeModalWidget() or Gui.getMainWindow()


def dialog():
    """Wait for a dialog, and give its words."""
    until(QtWidgets.QApplication.activeModalWidget)
    settle()
    return "\n".join(texts(front()))


def shown(kind, within=None):
    """Not by `findChildren`, after which PySide holds on to widgets that FreeCAD deletes, and crashes."""
    within, widgets = within or front(), QtWidgets.QApplication.allWidgets()
    return [each for each in widgets if isinstance(each, kind) and each.isVisible() and within.isAncestorOf(each)]


def texts(widget):
    return [each.text() for each in shown(QtWidgets.QLabel, widget) if each.text()]


def click(words):
    """Click the button with these words, once there is one."""

    def found():
        buttons = shown(QtWidgets.QAbstractButton)
        return next((each for each in buttons if each.text().replace("&", "") == words and each.isEnabled()), None)

    until(found, 20).click()
    pump()


def tab(title):
    tabs = panel().tabs
    tabs.setCurrentIndex([tabs.tabText(at) for at in range(tabs.count())].index(title))
    settle()
    return tabs.currentWidget()


def items(tree):
    return tree.findItems("", QtCore.Qt.MatchContains | QtCore.Qt.MatchRecursive)


def lines(tree):
    return [item.text(0) for item in items(tree)]


def choose(tree, start):
    """Select the first line that begins so."""
    tree.setCurrentItem(next(item for item in items(tree) if item.text(0).startswith(start)))


def reply(text):
    """Type into the dialog that asks for a line or a path, and accept it."""
    dialog()
    asking = front()
    next(iter(shown(QtWidgets.QLineEdit))).setText(text)
    asking.accept()
    pump()


def said():
    settle()
    return panel().said.toPlainText()


def commit(message):
    tab("Changes").message.setText(message)
    click("Save and commit")
    return said()


def fill(**values):
    """Type numbers into the open task, by the names of its fields."""
    pump(0.05)
    for name, value in values.items():
        field = until(lambda name=name: next((e for e in shown(QtWidgets.QWidget) if e.objectName() == name), None), 10)
        field.setProperty("rawValue" if field.property("rawValue") is not None else "value", value)
    pump(0.05)


def edit(feature, then="OK", **values):
    """Change a feature through its own dialog, as a double click in the tree opens it."""
    feature.ViewObject.doubleClicked()
    fill(**values)
    click(then)
    until(lambda: not Gui.Control.activeDialog(), 20)


def pick(owner, test, kind="Face"):
    """Select the first face or edge of a feature that passes a test, as a click in the 3D view does."""
    at = next(at for at, each in enumerate(getattr(owner.Shape, f"{kind}s"), 1) if test(each))
    select(owner, f"{kind}{at}")


def select(feature, element=""):
    Gui.Selection.clearSelection()
    Gui.Selection.addSelection(feature.Document.Name, feature.Name, element)
    pump()


def tool(command, then="OK", **values):
    """Run a tool from the toolbar, and fill in its dialog."""
    Gui.runCommand(command)
    fill(**values)
    click(then)
    until(lambda: not Gui.Control.activeDialog(), 20)


def type_into(field, text):
    QTest.keyClick(field, QtCore.Qt.Key_A, QtCore.Qt.ControlModifier)
    QTest.keyClicks(field, text)
    QTest.keyClick(field, QtCore.Qt.Key_Return)
    pump(0.1)


def console(line):
    """Type a line into FreeCAD's Python console."""
    field = Gui.getMainWindow().findChild(QtWidgets.QPlainTextEdit, "Python console")
    QTest.keyClicks(field, line)
    QTest.keyClick(field, QtCore.Qt.Key_Return)
    pump(0.15)


def set_property(feature, title, text):
    """Type a value into the property editor."""
    select(feature)
    editor = Gui.getMainWindow().findChild(QtWidgets.QTreeView, "propertyEditorData")
    model, flags = editor.model(), QtCore.Qt.MatchExactly | QtCore.Qt.MatchRecursive
    pump(0.3)
    index = until(lambda: model.match(model.index(0, 0), QtCore.Qt.DisplayRole, title, 1, flags), 10)[0]
    editor.scrollTo(index)
    QTest.mouseClick(editor.viewport(), QtCore.Qt.LeftButton, pos=editor.visualRect(index.siblingAtColumn(1)).center())
    type_into(until(lambda: shown(QtWidgets.QLineEdit, editor), 10)[0], text)
    Gui.Selection.clearSelection()
    pump(0.3)


def set_cell(sheet, address, text):
    """Type into a cell of the spreadsheet's own view."""
    sheet.ViewObject.doubleClicked()
    pump(0.1)
    sheet.ViewObject.getView().setCurrentIndex(address)
    type_into(next(each for each in shown(QtWidgets.QLineEdit) if each.objectName() == "cellContent"), text)
    Gui.getMainWindow().findChild(QtWidgets.QMdiArea).closeActiveSubWindow()
    pump(0.1)


def click_in_view(*point):
    """Click where a point in space appears."""
    view = Gui.ActiveDocument.ActiveView
    x, y = view.getPointOnViewport(App.Vector(*point))
    holder = view.graphicsView()  # PySide gives up the viewport with it
    surface = holder.viewport()
    place = QtCore.QPoint(x, surface.height() - y)
    for step in (QtCore.QPoint(2, 2), QtCore.QPoint()):
        QTest.mouseMove(surface, place + step)
        pump(0.05)
    QTest.mouseClick(surface, QtCore.Qt.LeftButton, pos=place)
    pump(0.05)


def answering(text, action):
    """Do something that stops at a dialog, and type into that."""

    def answer():
        dialog_shown = until(QtWidgets.QApplication.activeModalWidget, 10)
        type_into(shown(QtWidgets.QAbstractSpinBox, dialog_shown)[0], text)

    QtCore.QTimer.singleShot(100, answer)
    action()
    pump(0.1)


def show(file):
    """Open a document, with its bodies in sight."""
    document = App.openDocument(file)
    pump()
    for body in document.findObjects("PartDesign::Body"):
        if body.Tip and not body.Visibility:
            body.Visibility = body.Tip.Visibility = True
    Gui.getDocument(document.Name).Modified = False
    Gui.ActiveDocument.ActiveView.viewIsometric()
    Gui.SendMsgToActiveView("ViewFit")
    return document


def shoot(file):
    pump(0.4)
    QtWidgets.QApplication.primaryScreen().grabWindow(0).save(file)


def faults():
    """The tracebacks and warnings that the add-on has left in FreeCAD's report view."""
    pump(0.1)
    report = Gui.getMainWindow().findChild(QtWidgets.QTextEdit, "Report view").toPlainText()
    return [report] if "partrev_addon" in report or "not recorded" in report else []


def obey():
    notifier.setEnabled(False)
    if not (line := STREAM.readline()):
        os._exit(0)
    code, values = json.loads(line)
    names.update(values)
    try:
        *first, last = ast.parse(code).body
        is_value = isinstance(last, ast.Expr)
        exec(compile(ast.Module(first if is_value else [*first, last], []), "test", "exec"), names)
        answer = {"value": eval(compile(ast.Expression(last.value), "test", "eval"), names) if is_value else None}
    except Exception:
        answer = {"error": "\n".join([traceback.format_exc(), *faults()])}
    print(json.dumps(answer, default=str), file=STREAM, flush=True)
    notifier.setEnabled(True)


def begin():
    Gui.getMainWindow().setGeometry(QtWidgets.QApplication.primaryScreen().geometry())
    Gui.getMainWindow().activateWindow()
    notifier.activated.connect(obey)


notifier = QtCore.QSocketNotifier(LINE.fileno(), QtCore.QSocketNotifier.Read)
names = dict(globals())
QtCore.QTimer.singleShot(0, begin)
