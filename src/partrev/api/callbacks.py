"""The one place that says what takes part in a repository's commits, merges and releases."""

from pathlib import Path

from partrev.repo.callbacks import Callbacks


def callbacks_for(root: Path) -> Callbacks:
    return Callbacks()
