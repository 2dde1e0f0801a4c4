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

LINE = socket.socket(fileno=int(os.environ["PUPPET"]))
LINE.set_inheritable(False)
STREAM = LINE.makefile("rw")


def pump(seconds=0.0):
    """Let the window work."""
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)


def until(test, seconds=120):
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
    return [each for each in (within or front()).findChildren(kind) if each.isVisible()]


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
    shown(QtWidgets.QLineEdit)[-1].setText(text)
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
    notifier.activated.connect(obey)


notifier = QtCore.QSocketNotifier(LINE.fileno(), QtCore.QSocketNotifier.Read)
names = dict(globals())
QtCore.QTimer.singleShot(0, begin)
