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

SETTLE_SECONDS = 0.25  # for which a file must stay as it is
POLL_SECONDS = 2.0  # between looks where no notice can be relied on
_RESCAN_SECONDS = 60.0  # between looks otherwise: notices can be lost


def watch(root: Path, saver: Autosaver, stop: threading.Event, *, poll: bool = False) -> Iterator[Autosave]:
    """Yield each autosave until `stop` is set. With `poll`, it relies on no notices from the system."""
    changed = threading.Event()
    with _notices(root, changed, wanted=not (poll or is_on_a_share(root))) as notified:
        while not stop.is_set():
            changed.clear()
            yield from saver.look()
            waited = 0.0
            while not stop.wait(SETTLE_SECONDS) and not (saver.unsettled or changed.is_set()):
                if (waited := waited + SETTLE_SECONDS) >= (_RESCAN_SECONDS if notified else POLL_SECONDS):
                    break
        for _ in range(2):  # the last save is not lost to a stop that follows it at once
            yield from saver.look()


class _Listener(FileSystemEventHandler):
    def __init__(self, root: Path, changed: threading.Event) -> None:
        self._own, self._changed = os.path.join(root, FOLDER), changed

    def on_any_event(self, event: FileSystemEvent) -> None:
        only_read = event.event_type in ("opened", "closed_no_write")  # as by our own looks
        if not (only_read or Path(os.fsdecode(event.dest_path or event.src_path)).is_relative_to(self._own)):
            self._changed.set()


@contextmanager
def _notices(root: Path, changed: threading.Event, wanted: bool) -> Iterator[bool]:
    """Says whether there will be any: the system may have run out of watches."""
    observer = Observer()
    try:
        if wanted:
            observer.schedule(_Listener(root, changed), str(root), recursive=True)
            observer.start()
    except OSError:
        wanted = False
    try:
        yield wanted
    finally:
        if wanted:
            observer.stop()
            observer.join()
