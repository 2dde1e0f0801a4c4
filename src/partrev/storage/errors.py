"""What can go wrong with a store."""

from pathlib import Path

from partrev.base.errors import BadFileError, PartrevError, ReaderError

MAX_FILE = 900 << 20  # the most that is read into memory


class DamageError(PartrevError):
    """Stored data is not what was written."""

    def __init__(self, message: str, hint: str = "", *, path: str | Path | None = None) -> None:
        hint = hint or "`partrev verify` lists what is damaged. Take .partrev from a backup to mend it."
        super().__init__(message, hint, path=path)


class TooLargeError(BadFileError, ReaderError):
    """A file is too large to be held in memory. It is stored and copied all the same."""

    def __init__(self, path: str | None = None) -> None:
        cause = f"larger than the limit of {MAX_FILE >> 20} MiB for reading a file"
        super().__init__(cause, "partrev keeps it, but compares it only by its bytes.", path=path)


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
