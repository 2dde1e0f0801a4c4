"""What can go wrong with a store."""

from partrev.base.errors import PartrevError


class DamageError(PartrevError):
    """Stored data is not what was written."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(
            message, hint or "`partrev verify` lists what is damaged. Take .partrev from a backup to mend it."
        )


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
