"""What can go wrong with a store."""

from pathlib import Path

from partrev.base.errors import PartrevError


class DamageError(PartrevError):
    """Stored data is not what was written."""

    def __init__(self, message: str, hint: str = "", *, path: str | Path | None = None) -> None:
        hint = hint or "`partrev verify` lists what is damaged. Take .partrev from a backup to mend it."
        super().__init__(message, hint, path=path)


class NotWritableError(PartrevError):
    """The disk is full, or the store is read-only or busy. The store is as it was."""


class ReadOnlyError(NotWritableError):
    """This user may not write to the store."""


class UnreachableError(PartrevError):
    """The server does not answer, or does not let us in."""


class OvertakenError(PartrevError):
    """A compare-and-swap found that someone else was first. Nothing was changed."""

    def __init__(self, message: str, hint: str = "Try again.") -> None:
        super().__init__(message, hint)
