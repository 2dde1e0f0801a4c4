"""The errors that partrev reports: one line that names the file and the cause, then a hint."""


class PartrevError(Exception):
    """Something that the user can put right."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(message, hint)
        self.message = message
        self.hint = hint

    def __str__(self) -> str:
        return self.message


class BadFileError(PartrevError):
    """The file is damaged, is not what its name says, or is past a stated limit."""


class ReaderError(PartrevError):
    """The file looks whole, but partrev could not read it: our fault, so it never blocks a commit."""


class Refusal(PartrevError):
    """An answer, not a fault: a gate or a hook said no."""

    def __init__(self, message: str, hint: str = "", verdict: object = None) -> None:
        super().__init__(message, hint)
        self.verdict = verdict  # the gate's, as plain JSON
