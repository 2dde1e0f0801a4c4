"""The errors that partrev reports: one line that names the file and the cause, then a hint."""

from os import PathLike


class PartrevError(Exception):
    """Something that the user can put right.

    With a `path`, the first argument is the `cause`, and the `message` reads "PATH: CAUSE".
    """

    def __init__(self, message: str, hint: str = "", *, path: str | PathLike[str] | None = None) -> None:
        self.path = None if path is None else str(path)
        self.cause = message
        self.message = message if path is None else f"{path}: {message}"
        self.hint = hint
        super().__init__(self.message, hint)

    def __str__(self) -> str:
        return self.message

    def cause_in(self, path: str | PathLike[str]) -> str:
        """Say what is wrong, to a reader who knows that this file is meant. Any other file is still named."""
        return self.message.removeprefix(f"{path}: ")  # also where it came as one line, from another process

    def about(self, path: str) -> "PartrevError":
        """Give an error with the same cause and hint that names this file, once."""
        return PartrevError(self.cause_in(path), self.hint, path=path)


class BadFileError(PartrevError):
    """The file is damaged, is not what its name says, or is past a stated limit."""


class ReaderError(PartrevError):
    """The file looks whole, but partrev could not read it: our fault, so it never blocks a commit."""


class Refusal(PartrevError):
    """An answer, not a fault: a gate or a hook said no."""

    def __init__(self, message: str, hint: str = "", verdict: object = None) -> None:
        super().__init__(message, hint)
        self.verdict = verdict  # the gate's, as plain JSON
