"""How a feature says that it cannot be built. The evaluator adds the feature's name."""

from partrev.model.errors import PartrevError


class BuildError(PartrevError):
    """The feature fails. The message gives the value at fault, and the hint a remedy."""


class Unsupported(BuildError):
    """partrev cannot rebuild this feature, so it takes the shape that the file saved, if there is one."""


def require_positive(**sizes: float) -> None:
    for word, size in sizes.items():
        if not size > 1e-7:
            word = word.replace("_", " ")
            raise BuildError(f"{word} is {size:g} mm", f"Give it a {word} above 0.")
