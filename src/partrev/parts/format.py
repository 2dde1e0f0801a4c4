"""The interface between partrev and a file format."""

from partrev.base.errors import BadFileError
from partrev.model.dialect import Dialect
from partrev.parts.reading import Alignment, Neighbour, Reading


class Format:
    """All that the rest of partrev may ask of a file format. An instance of this class itself stands for a plain file.

    A plug-in overrides what it supports. It imports its other modules inside its methods, so that asking a simple
    question of a format loads neither its reader nor the kernel.
    """

    name = ""  # as events and JSON have it
    title = "a plain file"  # as a sentence has it
    dialect = Dialect()  # what its features and fields mean; `dialect_of(model)` gives it too

    # Reading

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        """Read a file into a model. Raises BadFileError where the file is at fault."""
        raise BadFileError(
            "not a kind of part that partrev reads",
            "Parts end in .FCStd, .part.toml, .scad, .csg, .step, .stp, .iges or .brep.",
            path=path,
        )

    # Building

    rules = ""  # the module whose `RULES` build it in the kernel's worker

    # Settings

    # Comparing

    def align(self, old: Reading, new: Reading) -> Alignment:
        """Take the differences that the CAD program made by itself out of two readings of this format."""
        return Alignment(old.model, new.model)

    # Merging

    # References and impact

    # Assemblies and viewing

    # Derivation links

    # History and vaults
