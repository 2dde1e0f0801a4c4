"""`partrev watch`."""

import signal
import sys
import threading
import time
from typing import Annotated

import typer

import partrev
from partrev.cli.output import say
from partrev.reports.terminal import warn


def command(
    poll: Annotated[bool, typer.Option("--poll", help="Look every 2 s, as on a network share it does anyway.")] = False,
    forget: Annotated[bool, typer.Option("--forget", help="Give up all autosaves instead, for gc to free.")] = False,
) -> None:
    """Keep every save as an autosave revision, until Ctrl-C.

    Autosaves are on no branch, and are never pushed. `partrev log autosave` lists them, and
    `partrev restore PART@autosave~2` brings one back.
    """
    from partrev.diff.summary import summary
    from partrev.hooks.autosave import Autosaver
    from partrev.hooks.watcher import watch
    from partrev.repo.layout import open_store, require_own_history, require_working_copy
    from partrev.storage.heads import AUTOSAVE

    root, stop = partrev.Repository().root, threading.Event()
    require_working_copy(root)
    require_own_history(root, "git commit")
    if forget:
        with open_store(root) as store, store.writing():
            store.history.set_ref(AUTOSAVE, None)
        say("The autosaves are given up. `partrev gc` frees their room.")
        return
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    say(f"Watching {root}. Ctrl-C stops it.")
    sys.stdout.flush()
    for saved in watch(root, Autosaver(root, lambda *sides: summary(root, *sides)), stop, poll=poll):
        if saved.revision:
            say(f"{time.strftime('%H:%M:%S')} {saved.revision[:12]} {saved.summary}")
        else:
            warn(saved.summary)
        sys.stdout.flush()
