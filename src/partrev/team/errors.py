"""The errors that have an HTTP status of their own."""

from partrev.base.errors import PartrevError, Refusal


class NotSignedInError(PartrevError):
    """The request shows no session or token that is in force."""


class ForbiddenError(Refusal):
    """This person may not do that."""


class TooLargeError(PartrevError):
    """The request is past the limit of size."""


class TooOftenError(PartrevError):
    """The request is past a limit of rate."""
