"""The colours that every picture and page shares."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paint:
    """A colour for faces, and the words of their mark or legend."""

    colour: str  # "#rrggbb"
    label: str = ""


PLAIN = "#c3cad3"
INK = "#1c2430"
QUIET = "#5a6675"
GHOST = "#1f7fe8"  # the old shape, over a light view or a dark one
CLASSES = {
    "A": Paint("#b5dde3", "unchanged"),  # pale, so that what changed stands out
    "B": Paint("#4cc263", "moved in the tree"),
    "C": Paint("#f7c531", "other parameters"),
    "D": Paint("#b580e8", "another place"),
    "X": Paint("#f4695e", "added or removed"),
}
MATERIAL = {"added": Paint("#1f7fe8", "material added"), "removed": Paint("#f07a12", "material removed")}
