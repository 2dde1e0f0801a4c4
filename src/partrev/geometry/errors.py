"""How a feature says that it cannot be built. The evaluator adds the feature's name."""

from typing import Any

from partrev.base.errors import PartrevError

BEYOND_PARTREV = "beyond-partrev"  # the code of a failure that is partrev's limit, and no fault of the part


class BuildError(PartrevError):
    """The feature fails. The message gives the value at fault, and the hint a remedy."""

    code = ""  # of the note that tells of it


class BeyondPartrev(BuildError):
    """partrev cannot build this feature, though the part's own CAD program may."""

    code = BEYOND_PARTREV


class Unsupported(BeyondPartrev):
    """partrev cannot rebuild this feature, so it takes the shape that the file saved, if there is one."""


class MissingFile(Unsupported):
    """A linked file is not there. The saved shape is taken, but no program could rebuild it."""

    code = ""


def failure(message: str, hint: str, *codes: str) -> BuildError:
    """Give the error that follows from causes with these codes. It is beyond partrev if one of them is."""
    return (BeyondPartrev if BEYOND_PARTREV in codes else BuildError)(message, hint)


class KernelStopped(BuildError):
    """The kernel ran out of time or crashed, so the answer is unknown."""


def require_positive(**sizes: float) -> None:
    """Fail the feature unless each of these sizes, in mm, is above 0."""
    for word, size in sizes.items():
        if not size > 1e-7:
            word = word.replace("_", " ")
            raise BuildError(f"{word} is {size:g} mm", f"Give it a {word} above 0.")


def circular() -> BuildError:
    """Give the error of a feature that depends on itself."""
    return BuildError("it depends on itself", "Remove one of the links that lead back to it.")


def missing(name: str) -> BuildError:
    """Give the error of a feature whose input does not exist."""
    return BuildError(f"it refers to {name}, which does not exist", "Pick another input.")


class InputFailed(Exception):
    """A feature that was asked for has failed."""

    def __init__(self, evaluator: Any, name: str) -> None:
        super().__init__(name)
        self.evaluator = evaluator  # of its document
        self.name = name

    def __str__(self) -> str:
        return f"{self.name}: {self.evaluator.failures[self.name].text}"


def explained(error: Exception) -> BuildError:
    """Put any exception from the building of a feature into words for its author."""
    if isinstance(error, PartrevError):
        return failure(error.message, error.hint, error.code if isinstance(error, BuildError) else "")
    what = f"{type(error).__name__}: {error}".removesuffix(": ")
    if type(error).__module__.startswith("OCP"):
        return BuildError(f"the kernel could not build it ({what})", "Check its sizes and its inputs.")
    return BeyondPartrev(f"partrev could not build it ({what})", "This is a fault in partrev. Please report it.")
