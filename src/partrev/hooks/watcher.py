"""Waits for saves in a working copy."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from watchdog.events import FileSystemEvent, FileSystemEventHandler
from watchdog.observers import Observer

from partrev.base.root import FOLDER
from partrev.base.system import is_on_a_share
from partrev.hooks.autosave import Autosave, Autosaver

SETTLE = 0.25  # seconds for which a file must stay as it is
POLL = 2.0  # between looks where no notice can be relied on
_NET = 60.0  # between looks otherwise: notices can be lost


def watch(root: Path, saver: Autosaver, stop: threading.Event, *, poll: bool = False) -> Iterator[Autosave]:
    stirred = threading.Event()
    with _notices(root, stirred, wanted=not (poll or is_on_a_share(root))) as told:
        while not stop.is_set():
            stirred.clear()
            yield from saver.look()
            waited = 0.0
            while not stop.wait(SETTLE) and not (saver.unsettled or stirred.is_set()):
                if (waited := waited + SETTLE) >= (_NET if told else POLL):
                    break
        for _ in range(2):  # the last save is not lost to a stop that follows it at once
            yield from saver.look()


class _Listener(FileSystemEventHandler):
    def __init__(self, root: Path, stirred: threading.Event) -> None:
        self._own, self._stirred = os.path.join(root, FOLDER), stirred

    def on_any_event(self, event: FileSystemEvent) -> None:
        only_read = event.event_type in ("opened", "closed_no_write")  # as by our own looks
        if not (only_read or Path(os.fsdecode(event.dest_path or event.src_path)).is_relative_to(self._own)):
            self._stirred.set()


@contextmanager
def _notices(root: Path, stirred: threading.Event, wanted: bool) -> Iterator[bool]:
    """Says whether there will be any: the system may have run out of watches."""
    observer = Observer()
    try:
        if wanted:
            observer.schedule(_Listener(root, stirred), str(root), recursive=True)
            observer.start()
    except OSError:
        wanted = False
    try:
        yield wanted
    finally:
        if wanted:
            observer.stop()
            observer.join()
