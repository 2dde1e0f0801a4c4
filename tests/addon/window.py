"""FreeCAD's real window under Xvfb, with the add-on installed, driven from outside."""

import json
import os
import posixpath
import shutil
import socket
import subprocess
import textwrap
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

from partrev.panel.installing import install

PUPPET = Path(__file__).parent / "in_freecad" / "puppet.py"
SIZE = "1540x800x24"

_PREFERENCES = {
    "Mod/Start": {"ShowOnStartup": False, "FirstStart2024": False, "Migration2024Complete": True},
    "NotificationArea": {"NonIntrusiveNotificationsEnabled": False},
    "Document": {"RecoveryEnabled": False, "AutoSaveEnabled": False, "CreateBackupFiles": False},
    "View": {"UseNavigationAnimations": False},
    "../MainWindow/DockWindows/OverlayRight": {"Widgets": ""},  # or the tasks float over the 3D view
    "Dialog": {"DontUseNativeDialog": True},
    "General": {"ShowSplasher": False, "ShowTaskWatcher": False},
}


def window_program(freecadcmd):
    """The program with a window beside `freecadcmd`. None without it, or without Xvfb."""
    return shutil.which("Xvfb") and shutil.which(Path(freecadcmd).with_name("freecad"))


@contextmanager
def screen():
    """Start an X server, and give its name."""
    read, write = os.pipe()
    words = ["Xvfb", "-displayfd", str(write), "-screen", "0", SIZE, "-nolisten", "tcp"]
    with subprocess.Popen(words, pass_fds=[write], stderr=subprocess.DEVNULL) as server, open(read) as told:
        os.close(write)
        try:
            yield f":{told.readline().strip()}"
        finally:
            server.terminate()


class Window:
    """One running FreeCAD. Calling it runs Python there, and gives the value of the last line."""

    def __init__(self, program, display, home, *, theme="FreeCAD Light", addon=True):
        home.mkdir(exist_ok=True)
        if addon:
            install(home / "Mod")
        self.log = home / "output.txt"
        self._socket, theirs = socket.socketpair()
        self._socket.settimeout(150)
        self._stream = self._socket.makefile("rw")
        settings = _settings(home / "user.cfg", Path(program).resolve().parent.parent, theme)
        environment = {"DISPLAY": display, "FREECAD_USER_HOME": str(home), "PUPPET": str(theirs.fileno())}
        with theirs, self.log.open("w") as log:
            self.process = subprocess.Popen(
                [program, "--user-cfg", settings, PUPPET],
                env=os.environ | environment | {"TMPDIR": str(home)},
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def __call__(self, code, **values):
        print(json.dumps([textwrap.dedent(code), values], default=str), file=self._stream, flush=True)
        line = self._stream.readline()
        assert line, f"FreeCAD has ended:\n{self.log.read_text()[-3000:]}"
        answer = json.loads(line)
        assert "error" not in answer, answer["error"]
        return answer["value"]

    def kill(self):
        self.process.kill()
        self.process.wait()
        self._stream.close()
        self._socket.close()

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        faults = self("faults()") if kind is None and self.process.poll() is None else []
        self.kill()
        assert not faults, "\n".join(faults)


def _settings(file, installation, theme):
    """Write preferences: one of FreeCAD's own themes, and no welcome page."""
    pack = installation / "share" / "Gui" / "PreferencePacks" / theme / f"{theme}.cfg"
    root = ElementTree.parse(pack).getroot() if pack.exists() else ElementTree.Element("FCParameters")
    for path, values in _PREFERENCES.items():
        group = root
        for name in posixpath.normpath(f"Root/BaseApp/Preferences/{path}").split("/"):
            found = group.find(f"FCParamGroup[@Name='{name}']")
            group = ElementTree.SubElement(group, "FCParamGroup", Name=name) if found is None else found
        for name, value in values.items():
            if isinstance(value, str):
                ElementTree.SubElement(group, "FCText", Name=name).text = value
            else:
                ElementTree.SubElement(group, "FCBool", Name=name, Value=str(int(value)))
    ElementTree.ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)
    return file
